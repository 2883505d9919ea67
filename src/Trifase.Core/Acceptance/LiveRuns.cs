using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Trifase.Acceptance;
using Trifase.Acceptance.Results;
using Trifase.Acceptance.Serving;
using Trifase.Core.Billing;
using Trifase.Core.Chores;
using Trifase.Core.Fleet;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Core.Acceptance;

/// <summary>
/// The sittings that are under way on this node. Each closes its station's socket at both ends: the gateway gives the connections in
/// between to the tests, and the one after them makes the server send its lists and templates again.
/// </summary>
public sealed class LiveRuns(
    Database database, StationLinks links, SecretBox secrets, ServerOptions settings, IHostApplicationLifetime lifetime, TimeProvider time,
    ILogger<LiveRuns> logger)
{
    private readonly ConcurrentDictionary<long, LiveRun> byStation = [];

    public IEnumerable<TestServer> Servers => All.Select(sitting => sitting.Server);

    internal ICollection<LiveRun> All => byStation.Values;

    /// <summary>Null unless the station is under test.</summary>
    public TestServer? ServerOf(long stationKey) => byStation.GetValueOrDefault(stationKey)?.Server;

    internal LiveRun? Of(RunRecord record) =>
        byStation.GetValueOrDefault(record.StationKey) is { } sitting && sitting.Record.Key == record.Key ? sitting : null;

    /// <summary>Either <see cref="Start"/> or <see cref="Release"/> must follow.</summary>
    internal LiveRun Reserve(Station station, RunRecord record, AcceptanceRun run, AcceptanceOptions options, bool isAttended)
    {
        var (server, person) = (new TestServer(time, sharesCharger: true), new ConsolePerson());
        var runner = new Runner(run, server, options with
        {
            Person = isAttended ? person : null,
            Heartbeat = settings.HeartbeatOf(station.HeartbeatSeconds),
            Save = changed => SaveAsync(record, changed),
        });
        var sitting = new LiveRun(station, record, server, runner, person);
        return byStation.TryAdd(station.Key, sitting) ? sitting : throw ProblemException.Conflict("The station is under test already.");
    }

    internal void Release(LiveRun sitting) => byStation.TryRemove(KeyValuePair.Create(sitting.Station.Key, sitting));

    internal void Start(LiveRun sitting) => Task.Run(() => RunAsync(sitting)).Ignore();

    private async Task RunAsync(LiveRun sitting)
    {
        try
        {
            using var stopping = lifetime.ApplicationStopping.Register(() => sitting.AbandonAsync().Ignore());
            await links.CloseAsync(sitting.Station.Link, "Acceptance tests begin");
            await sitting.RunAsync();
        }
        catch (Exception error)
        {
            ChoreRunner.LogFailed(logger, Database.IsFailure(error) ? null : error, nameof(LiveRuns), error.GetBaseException().Message);
        }
        finally
        {
            Release(sitting);
            await sitting.Server.CloseAsync();
        }
    }

    private Task SaveAsync(RunRecord known, AcceptanceRun run) => database.WriteAsync(known.OperatorId, async db =>
    {
        // It is gone if its operator has been deleted.
        if (await db.Set<RunRecord>().AsTracking().FirstOrDefaultAsync(row => row.Key == known.Key) is not { } record)
            return;

        var json = Documents.ToStored(run);
        await db.Set<RunDocument>().Where(row => row.RunKey == known.Key).ExecuteUpdateAsync(set => set.SetProperty(row => row.Json, json));
        record.Summarise(run);
        record.Certificate = record.Status == RunStatus.Passed ? await CertifyAsync(db, Documents.FromStored<AcceptanceRun>(json)!) : null;
        (record.RestoreAt, record.Restorations) = run.ToRestore.Count > 0
            ? (record.RestoreAt ?? time.Now(), record.Restorations)
            : (null as DateTimeOffset?, 0);

        // The tests' last list may happen to have the version of ours.
        if (run.ToRestore.Any(undo => undo.Action == "SendLocalList"))
            await ListState.ForgetAsync(db, known.StationKey, time.Now());
    });

    private async Task<string?> CertifyAsync(TrifaseDb db, AcceptanceRun run)
    {
        var owner = $"acceptance/{db.OperatorId}";
        var stored = await db.Set<CertificateSigner>().OrderBy(row => row.Key).Select(row => row.SealedKey).ToListAsync();
        using var key = CompatibilityCertificate.NewKey();
        if (stored.Select(box => secrets.Open(box, owner)).FirstOrDefault(pem => pem is not null) is { } opened)
            key.ImportFromPem(opened);
        else
            db.Add(new CertificateSigner { At = time.Now(), SealedKey = secrets.Seal(key.ExportPkcs8PrivateKeyPem(), owner) });

        var issuer = (await BillingSettings.OfAsync(db)).LegalName
            ?? await db.Operators.Where(row => row.Id == db.OperatorId).Select(row => row.Name).FirstAsync();
        return CompatibilityCertificate.Issue(run, RunFiles.JsonOf(run), issuer, key);
    }
}
