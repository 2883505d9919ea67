using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Monitoring;

/// <summary>
/// Keeps stations' raw messages, without secrets. A trace is a diagnostic aid: no answer waits for it, and a crash or an outage of
/// the database costs its last seconds.
/// </summary>
public sealed class TraceRecorder(Database database, CommitQueue commits, ServerOptions options, TimeProvider time)
{
    private const long MostBytesWaiting = 32 << 20;

    private readonly ConcurrentDictionary<long, StationTrace> traces = [];
    private long bytesWaiting;

    /// <summary>Null if no traces are kept.</summary>
    public StationTrace? Of(string operatorId, long stationKey) =>
        options.TraceRetention == TimeSpan.Zero ? null : traces.GetOrAdd(stationKey, key => new(this, operatorId, key));

    /// <param name="stationKey">Null for all stations.</param>
    internal async Task FlushAsync(long? stationKey = null)
    {
        await (stationKey is { } key
            ? traces.GetValueOrDefault(key)?.FlushAsync() ?? Task.CompletedTask
            : Task.WhenAll(traces.Select(pair => pair.Value.FlushAsync())));

        // A chunk's commit ends on the thread that gives stations their replies.
        await Task.Yield();
    }

    /// <summary>Cuts back the traces that have grown much since they were last cut.</summary>
    internal async Task TrimBusyAsync()
    {
        foreach (var (key, trace) in traces.Where(pair => pair.Value.StoredSinceTrim > options.TraceBytesPerStation / 4))
        {
            await TrimAsync(trace.OperatorId, key);
            trace.NoteTrimmed();
        }
    }

    /// <summary>Drops what is too old or over a station's share, in steps that keep the writer free for stations.</summary>
    internal async Task PurgeAsync(CancellationToken stopping)
    {
        await database.PurgeAsync<TraceChunk>(time.Now() - options.TraceRetention, stopping);

        await using var db = database.Open(Operator.Server);
        var oversized = db.OfAllOperators<TraceChunk>().GroupBy(chunk => chunk.StationKey)
            .Where(chunks => chunks.Sum(chunk => (long)chunk.Size) > options.TraceBytesPerStation).Select(chunks => chunks.Key);
        var stations = await db.OfAllOperators<Stations.Station>()
            .Where(row => oversized.Contains(row.Key))
            .ToListAsync(CancellationToken.None);
        foreach (var station in stations)
            await TrimAsync(station.OperatorId, station.Key);
    }

    /// <summary>A flood that outruns the trimming, or the database, is not kept.</summary>
    internal bool TakesMoreFrom(StationTrace trace) =>
        trace.StoredSinceTrim <= options.TraceBytesPerStation && Interlocked.Read(ref bytesWaiting) <= MostBytesWaiting;

    /// <param name="previous">The commit of the station's last chunk, which this one could overtake by way of the spool.</param>
    internal async Task CommitAsync(string operatorId, TraceChunk chunk, Task previous)
    {
        var changes = new ChangeSet(operatorId) { Origin = ChangeOrigin.Trace };
        changes.Add(chunk);
        Interlocked.Add(ref bytesWaiting, chunk.Size);
        await previous.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // The commit queue reports an outage itself.
        await commits.CommitAsync(changes, isFollowedBriefly: true).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Interlocked.Add(ref bytesWaiting, -chunk.Size);
    }

    private async Task TrimAsync(string operatorId, long stationKey)
    {
        await using var reader = database.Open(operatorId);
        long total = 0;
        var sizes = await reader.TraceChunks.Where(chunk => chunk.StationKey == stationKey)
            .OrderByDescending(chunk => chunk.Key).Select(chunk => new { chunk.Key, chunk.Size }).ToListAsync();
        if (sizes.Find(chunk => (total += chunk.Size) > options.TraceBytesPerStation) is { Key: var last })
        {
            await database.WriteAsync(operatorId, db =>
                db.TraceChunks.Where(chunk => chunk.StationKey == stationKey && chunk.Key <= last).ExecuteDeleteAsync());
        }
    }
}
