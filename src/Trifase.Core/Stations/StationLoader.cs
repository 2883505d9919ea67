using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Sessions;
using Trifase.Core.Storage;

namespace Trifase.Core.Stations;

/// <summary>
/// Reads stations for their desks. Those that are asked for during a query, or just after it, share the next one: a query costs far
/// more than a row, and after an outage all stations come at once.
/// </summary>
internal sealed class StationLoader(Database database)
{
    private const int MostAtOnce = 200;

    /// <summary>Only a faulty station has hundreds of active sessions. Each of its batch is then read alone.</summary>
    private const int MostSessionsAtOnce = 5000;

    /// <summary>After a query, in which the next ones gather.</summary>
    private static readonly TimeSpan Rest = TimeSpan.FromMilliseconds(5);

    private readonly ConcurrentQueue<Request> waiting = [];
    private int unanswered;

    /// <returns>Objects that nobody else has, with all that was committed before the call. The latest session comes first.</returns>
    public Task<(Station Station, List<Session> Active)> LoadAsync(string operatorId, long stationKey)
    {
        var request = new Request(operatorId, stationKey);
        waiting.Enqueue(request);
        if (Interlocked.Increment(ref unanswered) == 1)
            Task.Run(AnswerAllAsync).Ignore();
        return request.Task;
    }

    /// <summary>Has EF compile the queries.</summary>
    public Task RehearseAsync() => AnswerAsync([]);

    private async Task AnswerAllAsync()
    {
        for (var left = Volatile.Read(ref unanswered); left > 0;)
        {
            var batch = new Dictionary<long, Request>();
            while (batch.Count < Math.Min(left, MostAtOnce) && waiting.TryPeek(out var next) && batch.TryAdd(next.StationKey, next))
                waiting.TryDequeue(out _);
            await AnswerOrFailAsync(batch);
            if (batch.Count < MostAtOnce)
                await Task.Delay(Rest);
            left = Interlocked.Add(ref unanswered, -batch.Count);
        }
    }

    private async Task AnswerOrFailAsync(Dictionary<long, Request> batch)
    {
        try
        {
            await AnswerAsync(batch);
        }
        catch (Exception error)
        {
            // One station's unreadable row must not keep the others out.
            foreach (var (key, request) in batch.Where(one => !one.Value.Task.IsCompleted))
            {
                if (batch.Count > 1 && !Database.IsFailure(error))
                    await AnswerOrFailAsync(new() { [key] = request });
                else
                    request.SetException(error);
            }
        }
    }

    private async Task AnswerAsync(Dictionary<long, Request> batch)
    {
        await using var db = database.Open(Operator.Server);
        var keys = batch.Keys.ToList();
        var stations = await db.OfAllOperators<Station>().Include(row => row.Connectors)
            .Where(row => EF.Parameter(keys).Contains(row.Key)).ToDictionaryAsync(row => row.Key);
        var sessions = await ActiveAsync(db, keys, MostSessionsAtOnce);
        var (isWhole, byStation) = (sessions.Count < MostSessionsAtOnce, sessions.ToLookup(session => session.StationKey));
        foreach (var (key, request) in batch)
        {
            if (stations.GetValueOrDefault(key) is not { } station || station.OperatorId != request.OperatorId)
                request.SetException(ProblemException.NotFound(Station.Kind, $"#{key}"));
            else if (isWhole)
                request.SetResult((station, [.. byStation[key].Take(SessionBook.MostHeld)]));
            else
                request.SetResult((station, await ActiveAsync(db, [key], SessionBook.MostHeld)));
        }
    }

    private static Task<List<Session>> ActiveAsync(TrifaseDb db, List<long> stationKeys, int most) => db.OfAllOperators<Session>()
        .Where(row => EF.Parameter(stationKeys).Contains(row.StationKey) && row.EndedAt == null)
        .OrderByDescending(row => row.StartedAt).Take(most).ToListAsync();

    private sealed class Request(string operatorId, long stationKey)
        : TaskCompletionSource<(Station, List<Session>)>(TaskCreationOptions.RunContinuationsAsynchronously)
    {
        public string OperatorId { get; } = operatorId;

        public long StationKey { get; } = stationKey;
    }
}
