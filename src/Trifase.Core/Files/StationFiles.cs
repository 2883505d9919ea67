using System.Collections.Concurrent;
using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Jobs;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Files;

/// <summary>
/// The links by which stations move files. Each is for one station and one file, and its secret is stored only as a hash.
/// </summary>
public sealed class StationFiles(Database database, FileStore files, ServerOptions options, TimeProvider time)
{
    public const string Root = "files", FtpUser = "trifase";
    public const int MostLogBytes = 64 << 20;

    private readonly ConcurrentDictionary<long, bool> receiving = [];

    public async Task<bool> AdmitsAsync(string secret) => await FindAsync(secret) is not null;

    /// <summary>Null unless the link is a firmware's, and still holds.</summary>
    public async Task<Download?> OpenAsync(string secret)
    {
        if (await FindAsync(secret) is not { Kind: JobKind.Firmware } step)
            return null;

        await using var db = database.Open(step.OperatorId);
        var ofJob = db.Set<Job>().Where(job => job.Key == step.JobKey).Select(job => job.FileId);
        return await db.Set<FirmwareImage>().FirstOrDefaultAsync(row => ofJob.Contains(row.FileId)) is { } image
            ? new(image.FileName, files.Open(step.OperatorId, image.FileId, image.Size))
            : null;
    }

    /// <summary>The first file that is not empty uses the link up.</summary>
    /// <exception cref="ProblemException">The link takes no file, or the file is too large.</exception>
    public async Task ReceiveAsync(string secret, string? name, Stream content, CancellationToken cancellation)
    {
        if (await FindAsync(secret) is not { Kind: JobKind.Logs } step)
            throw new ProblemException(Problem.NotFound, "This link has been used or has expired. Ask for a new one.");
        if (!receiving.TryAdd(step.Key, true))
            throw ProblemException.Conflict("A file is already on its way in.");

        try
        {
            var file = await files.SaveAsync(step.OperatorId, content, MostLogBytes, cancellation);
            if (file.Size > 0)
                await EndAsync(step, StepStatus.Succeeded, null, file, FileStore.SafeName(name, "diagnostics.log"));
        }
        catch (ProblemException problem) when (problem.Problem == Problem.TooLarge)
        {
            await EndAsync(step, StepStatus.Failed, problem.Message, null, null);
            throw;
        }
        finally
        {
            receiving.TryRemove(step.Key, out _);
        }
    }

    internal static string NewSecret() => RandomNumberGenerator.GetHexString(32, lowercase: true);

    /// <param name="fileName">Empty for an upload, whose link is a folder.</param>
    internal string LinkFor(Station station, Quirks quirks, string secret, string fileName)
    {
        var server = options.PublicUrl ?? (Uri.TryCreate(station.ServerUrl, UriKind.Absolute, out var own) ? own : null)
            ?? throw ProblemException.Conflict("The address at which the station reaches this server is unknown. Set --public-url.");
        return quirks.FileScheme != FileScheme.Ftp ? $"{server.GetLeftPart(UriPartial.Authority)}/{Root}/{secret}/{fileName}"
            : options.FtpPort is { } port ? $"ftp://{FtpUser}:{secret}@{server.Host}{(port == 21 ? "" : $":{port}")}/{fileName}"
            : throw ProblemException.Conflict("The station needs FTP. Start the server with --ftp.");
    }

    private async Task<JobStep?> FindAsync(string secret)
    {
        await using var db = database.Open(Operator.Server);
        var (hash, now) = (ApiKey.HashOf(secret), time.Now());
        return await db.OfAllOperators<JobStep>().FirstOrDefaultAsync(step => step.LinkHash == hash && step.LinkUntil > now);
    }

    private Task EndAsync(JobStep step, StepStatus status, string? detail, StoredFile? file, string? name) =>
        database.WriteAsync(step.OperatorId, async db =>
        {
            // A file that was on its way when its time ran out is still welcome.
            var row = await db.Set<JobStep>().AsTracking().FirstAsync(one => one.Key == step.Key);
            row.End(new(status, detail), time.Now());
            (row.FileId, row.FileName, row.FileSize) = (file?.Id, name, file?.Size);
        });
}
