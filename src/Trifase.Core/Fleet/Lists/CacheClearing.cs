using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Commands;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Fleet;

/// <summary>A token that a station was told is valid, and so may have cached.</summary>
internal sealed class CachedToken : Row
{
    public long StationKey { get; init; }

    /// <summary>Empty where the cache is to be cleared for no token that we may name.</summary>
    public required string TokenId { get; init; }

    /// <summary>Null while what it was told is still true.</summary>
    public DateTimeOffset? ClearAt { get; init; }

    /// <summary>How often the station has declined since.</summary>
    public int Refusals { get; init; }

    public static CachedToken Clearing(long stationKey, DateTimeOffset now) =>
        new() { StationKey = stationKey, TokenId = "", ClearAt = now };
}

/// <summary>OCPP can only clear a whole cache, which shuts every card out while offline. So only those that need it are cleared.</summary>
internal sealed class CacheClearing(ChoreServices services) : IChore
{
    /// <summary>Over some hours. A station without a cache declines too.</summary>
    private const int MostRefusals = 12;

    private readonly Errands errands = new(services.Logger);

    public string[] Cues => ["cached_tokens WHERE clear_at <= @now"];

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = services.Database.OpenLagging(Operator.Server);
        var (busy, now) = (errands.Busy(), services.Now);
        var due = db.OfAllOperators<CachedToken>().Where(cached => cached.ClearAt <= now).Select(cached => cached.StationKey);
        var stations = await db.OfAllOperators<Station>().Reachable(services.Links.LiveNodes())
            .Where(station => due.Contains(station.Key) && !busy.Contains(station.Key)).ToListAsync(stopping);
        foreach (var station in stations.Take(errands.Room))
            errands.Start(station.Key, () => ClearAsync(station), stopping);
    }

    private async Task ClearAsync(Station station)
    {
        var turn = await services.TurnOfAsync(station);
        IQueryable<CachedToken> Due(TrifaseDb db) =>
            db.Set<CachedToken>().Where(cached => cached.StationKey == station.Key && cached.ClearAt <= turn.Now);

        var answer = await services.Links.TrySendAsync(station.Link!, new ClearCacheCommand());
        if (answer.Problem == Problem.StationOffline)
            return;

        if (answer.Result?.Status != CommandResult.Accepted)
        {
            await using var reader = services.Database.Open(station.OperatorId);
            var before = await Due(reader).MinAsync(cached => (int?)cached.Refusals) ?? 0;
            var (refusals, later) = (answer.Problem == Problem.StationSilent ? before : before + 1, services.RetryTime(before + 1));
            if ((before, refusals) == (0, 1))
                turn.Raise(new(EventTypes.CacheNotCleared, "It did not clear its cache after a token was withdrawn"));
            await services.Commits.CommitAsync(turn.Changes);
            if (refusals < MostRefusals)
            {
                await services.Database.WriteAsync(station.OperatorId, db => Due(db).ExecuteUpdateAsync(set =>
                    set.SetProperty(cached => cached.ClearAt, later).SetProperty(cached => cached.Refusals, refusals)));
                return;
            }
        }

        await services.Database.WriteAsync(station.OperatorId, db => Due(db).ExecuteDeleteAsync());

        // Its desk remembers which tokens have a row.
        await services.Grains.Station(station.OperatorId, station.Key).ReloadAsync();
    }
}
