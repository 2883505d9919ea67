using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Fleet;
using Trifase.Core.Reservations;
using Trifase.Core.Storage;

namespace Trifase.Core.Drivers;

/// <summary>When a token may no longer do all that it could, whatever rests on an earlier verdict is marked for its chore.</summary>
internal static class Withdrawal
{
    public static Task OfTokensAsync(Change change, IQueryable<Token> tokens) =>
        OfIdsAsync(change.Db, tokens.Select(token => token.Id), change.Now);

    /// <param name="ids">A list, or a query that becomes part of the statements.</param>
    public static async Task OfIdsAsync(TrifaseDb db, IEnumerable<string> ids, DateTimeOffset now)
    {
        await db.Set<CachedToken>().Where(cached => ids.Contains(cached.TokenId))
            .ExecuteUpdateAsync(set => set.SetProperty(cached => cached.ClearAt, now).SetProperty(cached => cached.Refusals, 0));
        await DoubtAsync(db.Set<Reservation>().Where(row => ids.Contains(row.TokenId)));
    }

    /// <summary>For stations that have moved or gone, where any token may be concerned.</summary>
    /// <param name="cachesAnyCard">It has accepted cards that we have no record of.</param>
    public static async Task AtStationAsync(Change change, long station, bool cachesAnyCard = false)
    {
        var cached = await change.Db.Set<CachedToken>().Where(row => row.StationKey == station)
            .ExecuteUpdateAsync(set => set.SetProperty(row => row.ClearAt, change.Now).SetProperty(row => row.Refusals, 0));
        if (cached == 0 && cachesAnyCard)
            change.Db.Add(CachedToken.Clearing(station, change.Now));
        await DoubtAsync(change.Db.Set<Reservation>().Where(row => row.StationKey == station));
    }

    private static Task<int> DoubtAsync(IQueryable<Reservation> reservations) =>
        reservations.Where(row => row.IsOpen && row.SessionKey == null)
            .ExecuteUpdateAsync(set => set.SetProperty(row => row.IsInDoubt, true));
}
