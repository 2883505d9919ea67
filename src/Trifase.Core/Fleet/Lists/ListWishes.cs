using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Commands;
using Trifase.Core.Drivers;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Fleet;

/// <summary>An operator's lists and tokens at one moment, from which each station's list follows.</summary>
internal sealed class ListWishes(
    List<LocalList> lists, Dictionary<string, StationGroup> groups, List<(TokenType Type, TokenFacts Facts)> tokens, DateTimeOffset now)
{
    private readonly ConcurrentDictionary<(string Lists, bool All, string? Site, int Longest, int Capacity), Lazy<ListContent>> made = [];

    public static async Task<ListWishes> ReadAsync(TrifaseDb db, DateTimeOffset now)
    {
        var drivers = await db.Drivers.ToDictionaryAsync(driver => driver.Id);
        var groups = await db.Groups.ToDictionaryAsync(group => group.Id);
        var tokens = (await db.Tokens.ToListAsync()).OrderBy(token => token.Id, StringComparer.Ordinal).Select(token =>
        {
            var driver = drivers.GetValueOrDefault(token.DriverId ?? "");
            return (token.Type, TokenFacts.Of(token, driver, groups.GetValueOrDefault(token.GroupId ?? driver?.GroupId ?? "")));
        });
        return new(await db.Set<LocalList>().OrderBy(list => list.Id).ToListAsync(), await StationScope.GroupsAsync(db), [.. tokens], now);
    }

    public bool WantsListOn(Station station) => station.KeepsAllTokens || lists.Exists(list => list.Covers(station, groups));

    public ListContent ContentFor(Station station, int? capacity)
    {
        var own = lists.FindAll(list => list.Covers(station, groups));
        var key = (string.Join('/', own.Select(list => list.Id)), station.KeepsAllTokens, station.SiteId, station.LongestToken,
            capacity ?? int.MaxValue);
        return made.GetOrAdd(key, _ => new(() => Make(station, own, capacity ?? int.MaxValue))).Value;
    }

    /// <summary>
    /// Valid tokens come before refused ones, which only a station that admits unknown cards offline needs. Among each, those that
    /// are named come before those of a group, and these before the rest. An app's token is never held to a reader.
    /// </summary>
    private ListContent Make(Station station, List<LocalList> own, int capacity)
    {
        var named = own.SelectMany(list => list.Tokens ?? []).ToHashSet();
        var ofGroups = own.SelectMany(list => list.Groups ?? []).ToHashSet();
        var takesAll = station.KeepsAllTokens || own.Exists(list => list is { Tokens: null, Groups: null });
        var wanted = tokens
            .Select(token => (token.Type, Judged: token.Facts.Judge(station, now), Rank: named.Contains(Token.IdOf(token.Facts.Uid)) ? 0
                : token.Type == TokenType.App ? null
                : ofGroups.Contains(token.Facts.GroupId!) ? 1
                : takesAll ? 2 : (int?)null))
            .Where(token => token.Rank is not null && token.Judged.Verdict is not (Verdict.NotAtThisSite or Verdict.MasterPass))
            .OrderBy(token => (!token.Judged.IsAccepted, token.Rank))
            .Select(token =>
                new ListEntry(token.Judged.Token, token.Type, token.Judged.Verdict, token.Judged.ExpiresAt, token.Judged.GroupId))
            .ToList();
        var entries = wanted.Where(entry => entry.Token.Length <= station.LongestToken).Take(capacity).ToArray();
        return new(entries, [.. wanted.Where(entry => entry.Verdict == Verdict.Accepted).Except(entries).Select(entry => entry.Token)]);
    }
}
