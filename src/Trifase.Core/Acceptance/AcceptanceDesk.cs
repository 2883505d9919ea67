using Microsoft.EntityFrameworkCore;
using Trifase.Acceptance;
using Trifase.Acceptance.Results;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Files;
using Trifase.Core.Fleet;
using Trifase.Core.Outbox;
using Trifase.Core.Reservations;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Acceptance;

/// <summary>Acceptance runs at connected stations. Their energy is billed to nobody, so they are not a maintainer's to start.</summary>
public sealed class AcceptanceDesk(
    Database database, LiveRuns live, StationLinks links, FileStore files, ITranslator translator, ServerOptions server)
{
    /// <summary>A booking further ahead has not been sent to the station, and no sitting lasts until then.</summary>
    private static readonly TimeSpan Horizon = TimeSpan.FromHours(12);

    public Task<RunView> StartAsync(Caller caller, string stationId, RunInput input) => BeginAsync(caller, input, async change =>
    {
        var station = await change.Db.Stations.GetAsync(caller, stationId);
        var run = new AcceptanceRun(input.Plan, station.Id, change.Now)
        {
            Cards = RunChecks.Cards(input.Cards, "cards"),
            Declared = RunChecks.Declared(input.Declared),
        };
        var record = change.Db.Add(new RunRecord { At = change.Now, StationKey = station.Key, StationId = station.Id, Plan = input.Plan })
            .Entity;
        await change.Db.SaveChangesAsync();
        change.Db.Add(new RunDocument { RunKey = record.Key, Json = Documents.ToStored(run) });
        change.Record(RunRecord.Kind, Documents.IdOf(record.Key), null, new { Station = station.Id, input.Plan, input.Only }, "start");
        return (station, record, run);
    });

    /// <summary>Goes on with what has not passed, or repeats the tests that are named.</summary>
    public Task<RunView> ResumeAsync(Caller caller, string id, SittingInput input) => BeginAsync(caller, input, async change =>
    {
        var record = await FindAsync(change.Db, id);
        change.Record(RunRecord.Kind, id, null, new { input.Only }, "resume");
        return (await change.Db.Stations.GetAsync(caller, record.StationId), record, await ReadAsync(change.Db, record));
    });

    /// <summary>The sitting goes on until the station's settings are back.</summary>
    public async Task<RunView> StopAsync(Caller caller, string id)
    {
        await database.ChangeAsync(caller, Permission.Manage, async change =>
        {
            change.Afterwards.Add(SittingOf(await FindAsync(change.Db, id)).StopAsync);
            return change.Record(RunRecord.Kind, id, null, null, "stop");
        });
        return await GetAsync(caller, id);
    }

    public async Task AnswerAsync(Caller caller, string id, InstructionAnswer answer)
    {
        await using var db = database.Open(caller, Permission.Manage);
        if (!SittingOf(await FindAsync(db, id)).Person.Answer(answer))
            throw ProblemException.Conflict("That instruction is no longer waiting for an answer.");
    }

    public async Task<Page<RunView>> ListAsync(Caller caller, RunFilter filter, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadNetwork);
        var records = await db.Set<RunRecord>().WhereGiven(filter.Station, row => row.StationId == filter.Station)
            .PageNewestFirstAsync(page, new());
        return records.Select(record => record.ToView(isRunning: live.Of(record) is not null));
    }

    public async Task<RunView> GetAsync(Caller caller, string id)
    {
        await using var db = database.Open(caller, Permission.ReadNetwork);
        var record = await FindAsync(db, id);
        if (live.Of(record) is { } sitting)
            return record.ToView(isRunning: true) with { Results = sitting.Run, Instruction = sitting.Person.Waiting };

        // It may have ended since the first look.
        return (await FindAsync(db, id)).ToView(isRunning: false) with { Results = await ReadAsync(db, record) with { Current = null } };
    }

    public Task DeleteAsync(Caller caller, string id) => database.ChangeAsync(caller, Permission.Manage, async change =>
    {
        var record = await FindAsync(change.Db, id);
        if (live.Of(record) is not null)
            throw ProblemException.Conflict("The run is under way. Stop it first.");
        await change.Db.Set<RunDocument>().Where(row => row.RunKey == record.Key).ExecuteDeleteAsync();
        return change.Record(RunRecord.Kind, id, change.Db.Remove(record).Entity.ToView(isRunning: false), null);
    });

    public async Task<Export> ReportAsync(Caller caller, string id, RunFileRequest file)
    {
        await using var db = database.Open(caller, Permission.ReadNetwork);
        return (await FilesAsync(db, file)).Report(await ReadAsync(db, await FindAsync(db, id)), file.Format ?? RunFormat.Json);
    }

    public async Task<Export> CertificateAsync(Caller caller, string id, RunFileRequest file)
    {
        await using var db = database.Open(caller, Permission.ReadNetwork);
        var signed = (await FindAsync(db, id)).Certificate ?? throw ProblemException.Conflict("Only a full pass has a certificate.");
        return (await FilesAsync(db, file)).Certificate(signed, file.Format ?? RunFormat.Jws);
    }

    internal static async Task<AcceptanceRun> ReadAsync(TrifaseDb db, RunRecord record) =>
        Documents.FromStored<AcceptanceRun>(await db.Set<RunDocument>().Where(row => row.RunKey == record.Key).Select(row => row.Json)
            .FirstAsync())!;

    /// <summary>A refused session draws nothing, and one of the tests' own that a crash has left has no verdict.</summary>
    internal static Task<bool> HasDriverAsync(TrifaseDb db, Station station) =>
        db.RunningSessions().AnyAsync(session => session.StationKey == station.Key && session.Verdict == Drivers.Verdict.Accepted);

    private static async Task<RunRecord> FindAsync(TrifaseDb db, string id)
    {
        var key = Documents.KeyOf(id);
        return await db.Set<RunRecord>().FirstOrDefaultAsync(row => row.Key == key) ?? throw ProblemException.NotFound(RunRecord.Kind, id);
    }

    private async Task<RunFiles> FilesAsync(TrifaseDb db, RunFileRequest file) =>
        new(translator, Check.Language(file.Language), await BillingSettings.OfAsync(db));

    private LiveRun SittingOf(RunRecord record) => live.Of(record) ?? throw ProblemException.Conflict("The run is not under way.");

    private async Task<RunView> BeginAsync(Caller caller, SittingInput input, Func<Change, Task<(Station, RunRecord, AcceptanceRun)>> find)
    {
        LiveRun? sitting = null;
        try
        {
            await database.ChangeAsync(caller, Permission.Manage, async change =>
            {
                var (station, record, run) = await find(change);
                var options = await OptionsAsync(change.Db, station, input, run.Plan);
                await RequireFreeAsync(change, station, record);
                return sitting = live.Reserve(station, record, run, options, isAttended: !input.Unattended);
            });
        }
        catch when (sitting is not null)
        {
            live.Release(sitting);
            throw;
        }

        live.Start(sitting!);
        return await GetAsync(caller, Documents.IdOf(sitting!.Record.Key));
    }

    private async Task<AcceptanceOptions> OptionsAsync(TrifaseDb db, Station station, SittingInput input, TestPlan plan)
    {
        var image = input.Firmware is null ? null
            : await db.Set<FirmwareImage>().FirstOrDefaultAsync(row => row.Id == input.Firmware)
                ?? throw ProblemException.Invalid($"firmware: there is no {FirmwareImage.Kind} '{input.Firmware}'. Create it first.");
        if (image is not null && !(QuirkSet.Names(station.Vendor, image.Vendor) && QuirkSet.Names(station.Model, image.Model)))
            throw ProblemException.Invalid($"firmware: '{image.Id}' is for another vendor or model.");
        return new()
        {
            Only = RunChecks.Tests(input.Only, plan, "only"),
            Interval = RunChecks.Interval(input.IntervalSeconds, "intervalSeconds"),
            Patience = RunChecks.Patience(input.Patience, "patience"),
            Firmware = image is null ? null : new(image.FileName, () => files.Open(image.OperatorId, image.FileId, image.Size)),
        };
    }

    private async Task RequireFreeAsync(Change change, Station station, RunRecord record)
    {
        if (!links.IsLive(station.Link))
            throw new ProblemException(Problem.StationOffline, $"The station '{station.Id}' is offline.");

        var (db, horizon) = (change.Db, change.Now + Horizon);
        var obstacle = server.Cluster is not null ? "The tests need every connection to reach one node. In a cluster, use trifase accept."
            : station.Protocol != "ocpp1.6" ? "The tests need a station that speaks OCPP 1.6 over a WebSocket."
            : station.Registration != Registration.Accepted ? "The tests need a station whose boot is accepted."
            : station.IsManaged ? "The tests clear its limits and draw its full power. Take it out of its site's outlets first."
            : await HasDriverAsync(db, station) ? "A session is running there. End it first."
            : await db.Set<Reservation>().AnyAsync(row => row.IsOpen && row.StationKey == station.Key && row.HoldFrom < horizon)
                ? "It is booked within the next 12 hours."
            : await db.Set<RunRecord>().AnyAsync(row => row.StationKey == station.Key && row.RestoreAt != null && row.Key != record.Key)
                ? "Another run has settings there that are not back yet. Resume or delete that run first."
            : null;
        if (obstacle is not null)
            throw ProblemException.Conflict(obstacle);
    }
}
