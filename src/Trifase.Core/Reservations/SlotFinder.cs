using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Drivers;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Reservations;

internal sealed record Spot(Station Station, int Evse)
{
    public bool Has(Reservation reservation) => reservation.StationKey == Station.Key && reservation.Evse == Evse;
}

/// <summary>Finds places and times for one reservation. Within a transaction, what it finds free stays free.</summary>
/// <param name="own">The key of the reservation itself, which is never in its own way.</param>
internal sealed class SlotFinder(TrifaseDb db, Caller caller, StationLinks links, TokenFacts token, long own, DateTimeOffset now)
{
    private const int Neighbours = 20, MostElsewhere = 3, MostInAll = 6;
    private const double FarthestKm = 30;

    /// <summary>For a slot that begins so soon, it matters how an EVSE is now.</summary>
    private static readonly TimeSpan Soon = TimeSpan.FromMinutes(30), Reach = TimeSpan.FromDays(7);

    private readonly string tokenId = Token.IdOf(token.Uid);

    /// <summary>The stations that were asked for.</summary>
    public async Task<List<Station>> StationsAsync(WantedPlace wanted) =>
        await Visible().Where(wanted.Station is { } id ? station => station.Id == id : station => station.SiteId == wanted.Site)
            .Include(station => station.Connectors).OrderBy(station => station.Id).ToListAsync();

    /// <summary>Those of their EVSEs that fit, can be booked, and take the token.</summary>
    public async Task<List<Spot>> SpotsAsync(List<Station> stations, int? evse, ConnectorType? connector)
    {
        var (keys, spots) = (stations.ConvertAll(station => station.Key), new List<Spot>());
        var rules = await db.Set<EvseRule>().Where(rule => keys.Contains(rule.StationKey))
            .ToDictionaryAsync(rule => (rule.StationKey, rule.Evse), rule => rule.ToRule());
        foreach (var station in stations.Where(station => token.Judge(station, now).IsAccepted && token.Uid.Length <= station.LongestToken))
        {
            foreach (var number in evse is { } given ? [given] : EvseCalendars.EvsesOf(station))
            {
                if ((connector is null || station.Connectors.Exists(one => one.Evse == number && one.Type == connector))
                    && await EvseCalendars.IsReservableAsync(db, station, number, rules.GetValueOrDefault((station.Key, number)), now))
                {
                    spots.Add(new(station, number));
                }
            }
        }

        return spots;
    }

    /// <summary>Those without a reservation in the slot.</summary>
    public async Task<List<Spot>> FreeAsync(List<Spot> spots, DateTimeOffset from, DateTimeOffset until)
    {
        var taken = await TakenAsync(spots, from, until);
        return spots.FindAll(spot => !taken.Exists(spot.Has));
    }

    /// <summary>Those that are in service, and where no stranger is charging but in a slot of their own, which will end.</summary>
    public async Task<List<Spot>> UsableNowAsync(List<Spot> spots)
    {
        var keys = spots.ConvertAll(spot => spot.Station.Key);
        var strangers = await db.RunningSessions().Where(session => keys.Contains(session.StationKey) && session.TokenId != tokenId
            && !db.Set<Reservation>().Any(row => row.SessionKey == session.Key && row.Until > now)).ToListAsync();
        return spots.FindAll(spot => spot.Station.OutOfService(spot.Evse) is null
            && !strangers.Exists(session => session.StationKey == spot.Station.Key && session.Evse == spot.Evse));
    }

    /// <summary>Whether nothing that we know of would keep a driver from charging there.</summary>
    public bool IsPromising(Spot spot, DateTimeOffset from) => spot.Station.OutOfService(spot.Evse) is null
        && (from - now > Soon || (links.IsReachable(spot.Station) && spot.Station.Connectors.TrueForAll(connector =>
            connector.Evse != spot.Evse || connector.Status is ConnectorStatus.Available or ConnectorStatus.Unknown)));

    public Task<Reservation?> TokensOtherAsync(DateTimeOffset from, DateTimeOffset until) =>
        Others(from, until).FirstOrDefaultAsync(row => row.TokenId == tokenId);

    /// <param name="shunned">It has just failed.</param>
    public async Task<Alternative[]> AlternativesAsync(
        WantedPlace wanted, DateTimeOffset from, DateTimeOffset until, Reservation? shunned = null)
    {
        var (stations, length) = (await StationsAsync(wanted), until - from);
        var soonest = now.AddTicks(TimeSpan.TicksPerMinute - now.Ticks % TimeSpan.TicksPerMinute);
        from = from < now ? soonest : from;
        var asked = await SpotsAsync(stations, wanted.Evse, wanted.Connector);
        var connector = wanted.Connector ?? stations.SelectMany(station => station.Connectors)
            .FirstOrDefault(one => one.Evse == wanted.Evse)?.Type;
        var near = await SpotsAsync([.. stations, .. await NeighboursAsync(stations)], evse: null, connector);
        var taken = await TakenAsync([.. asked, .. near], from - Reach, until + Reach);
        taken.AddRange(await Others(from - Reach, until + Reach).Where(row => row.TokenId == tokenId).ToListAsync());

        IEnumerable<Alternative> At(Spot spot, bool isTimeFixed)
        {
            var inTheWay = taken.FindAll(row => spot.Has(row) || row.TokenId == tokenId);
            return (isTimeFixed ? [from] : inTheWay.SelectMany(row => new[] { row.Until, row.From - length }))
                .Where(start => start >= now && (start - from).Duration() <= Reach && !(token.ExpiresAt <= start)
                    && IsPromising(spot, start)
                    && !inTheWay.Exists(row => row.Overlaps(start, start + length)))
                .Select(start => new Alternative(spot.Station.Id, spot.Evse, start, start + length));
        }

        bool IsOffered(Spot spot) => shunned is null || !spot.Has(shunned);
        var elsewhere = near.Where(IsOffered).SelectMany(spot => At(spot, isTimeFixed: true)).Take(MostElsewhere);
        var otherTimes = (asked.Exists(IsOffered) ? asked : near).Where(IsOffered).SelectMany(spot => At(spot, isTimeFixed: false))
            .Where(one => one.From != from).OrderBy(one => (one.From - from).Duration()).DistinctBy(one => one.From);
        return [.. elsewhere.Concat(otherTimes).Take(MostInAll)];
    }

    private IQueryable<Station> Visible() => db.Stations.VisibleTo(caller).InService();

    private IQueryable<Reservation> Others(DateTimeOffset from, DateTimeOffset until) =>
        db.Set<Reservation>().Where(row => row.IsOpen && row.Key != own && row.From < until && row.Until > from);

    private Task<List<Reservation>> TakenAsync(List<Spot> spots, DateTimeOffset from, DateTimeOffset until)
    {
        var keys = spots.Select(spot => spot.Station.Key).Distinct().ToList();
        return Others(from, until).Where(row => keys.Contains(row.StationKey)).ToListAsync();
    }

    /// <summary>Those of the same site, and then the nearest.</summary>
    private async Task<List<Station>> NeighboursAsync(List<Station> stations)
    {
        if (stations is not [var home, ..])
            return [];

        var all = await Visible().Where(station => station.IsReservable || db.Set<EvseRule>().Any(rule => rule.StationKey == station.Key))
            .OrderBy(station => station.Id).Select(station => new { station.Key, station.SiteId, station.Latitude, station.Longitude })
            .ToListAsync();
        var keys = all.ExceptBy(stations.Select(station => station.Key), station => station.Key)
            .Select(station => (station.Key, Km: home.SiteId is not null && station.SiteId == home.SiteId
                ? 0
                : StationFinder.Km(home.Latitude, home.Longitude, station.Latitude, station.Longitude)))
            .Where(station => station.Km <= FarthestKm).OrderBy(station => station.Km).Take(Neighbours).Select(station => station.Key)
            .ToList();
        var found = await db.Stations.Include(station => station.Connectors).Where(station => keys.Contains(station.Key)).ToListAsync();
        return [.. found.OrderBy(station => keys.IndexOf(station.Key))];
    }
}
