using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Files;
using Trifase.Core.Monitoring;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Jobs;

/// <summary>The results of jobs, by job and by station.</summary>
public sealed class JobSteps(Database database, FileStore files, StationLinks links)
{
    public async Task<Page<StepView>> OfJobAsync(Caller caller, string jobId, StepFilter filter, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        var key = (await JobBoard.FindAsync(JobBoard.Visible(db, caller), jobId)).Key;
        var stations = db.Stations.VisibleTo(caller).Select(station => station.Key);
        return await ViewsAsync(db, caller, await db.Set<JobStep>().Where(step => step.JobKey == key)
            .WhereGiven(caller.Sites, step => stations.Contains(step.StationKey))
            .WhereGiven(filter.Status, step => step.Status == filter.Status).PageByIdAsync(page));
    }

    public async Task<Page<StepView>> OfStationAsync(Caller caller, string stationId, JobFilter filter, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        var key = (await db.Stations.GetAsync(caller, stationId)).Key;
        return await ViewsAsync(db, caller, await db.Set<JobStep>().Where(step => step.StationKey == key)
            .WhereGiven(filter.Kind, step => step.Kind == filter.Kind).PageNewestFirstAsync(page, new()));
    }

    /// <summary>
    /// A log is as the station wrote it, with whatever tokens and secrets it holds, so only those who command may have it.
    /// </summary>
    public async Task<Download> OpenLogAsync(Caller caller, string stationId, string jobId)
    {
        await using var db = database.Open(caller, Permission.Command);
        var (stationKey, jobKey) = ((await db.Stations.GetAsync(caller, stationId)).Key, Documents.KeyOf(jobId));
        return await db.Set<JobStep>()
            .FirstOrDefaultAsync(row => row.StationKey == stationKey && row.JobKey == jobKey) is { FileId: { } file } step
            ? new(step.FileName!, files.Open(caller.OperatorId, file, step.FileSize!.Value))
            : throw ProblemException.NotFound("log of the job", jobId);
    }

    private async Task<Page<StepView>> ViewsAsync(TrifaseDb db, Caller caller, Page<JobStep> steps)
    {
        var keys = steps.Items.Where(step => step.EndedAt is null).Select(step => step.StationKey).ToList();
        var stations = await db.Stations.Where(station => keys.Contains(station.Key)).ToDictionaryAsync(station => station.Key);
        var charging = await db.RunningSessions().Where(session => keys.Contains(session.StationKey))
            .Select(session => session.StationKey).ToListAsync();
        var underWay = await JobRunner.UnderWay(db).Where(step => keys.Contains(step.StationKey) && step.Kind != JobKind.Command)
            .ToListAsync();
        string? Progress(JobStep step) => stations.GetValueOrDefault(step.StationKey) is not { } station ? null
            : step is { Kind: JobKind.Firmware, Status: StepStatus.Running } && station.FirmwareStatusAt >= step.SentAt
                ? $"The station reported '{station.FirmwareStatus}'."
            : !links.IsReachable(station) ? "The station is offline."
            : step.Kind == JobKind.Firmware && charging.Contains(station.Key) ? "A session is running."
            : underWay.Exists(other => (other.StationKey, other.Kind) == (step.StationKey, step.Kind) && other.Key != step.Key)
                ? "Another job is under way there."
            : null;

        return steps.Select(step => new StepView(
            Documents.IdOf(step.JobKey), step.Kind, step.Id, step.Status, step.Detail ?? Progress(step),
            step.Answer is null
                ? null
                : Documents.ParseLeniently(caller.Can(Permission.ReadDrivers) ? step.Answer : Redaction.WithoutPeople(step.Answer)),
            step.Attempts, step.At, step.SentAt, step.EndedAt, step.FileId is null ? null : step.FileName, step.FileSize));
    }
}
