using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Reservations;

/// <summary>A <see cref="BookingRule"/> that the operator has set.</summary>
internal sealed class EvseRule : Row
{
    public long StationKey { get; init; }

    public int Evse { get; init; }

    public bool? IsReservable { get; set; }

    public int? MinOccupancy { get; set; }

    public int? MaxOccupancy { get; set; }

    public int Days { get; set; } = new BookingRule().Days;

    public BookingRule ToRule() => new(IsReservable, MinOccupancy, MaxOccupancy, Days);
}

/// <summary>Which EVSEs can be booked, and when they are. A change of mind leaves the reservations that exist as they are.</summary>
public sealed class EvseCalendars(Database database, TimeProvider time)
{
    private const string Kind = "booking rule";

    /// <param name="period">The next week by default.</param>
    public async Task<Page<EvseCalendar>> OfStationAsync(Caller caller, string stationId, Period period)
    {
        await using var db = database.Open(caller, Permission.ReadStations);
        var (station, now) = (await db.Stations.Include(row => row.Connectors).GetAsync(caller, stationId), time.Now());
        var (from, until) = (period.From ?? now, period.Until ?? Clock.Earlier(period.From ?? now, now.AddYears(2)).AddDays(7));
        var taken = await db.Set<Reservation>()
            .Where(row => row.StationKey == station.Key && row.IsOpen && row.From < until && row.Until > from)
            .OrderBy(row => row.From).ToListAsync();
        var rules = await db.Set<EvseRule>().Where(row => row.StationKey == station.Key)
            .ToDictionaryAsync(row => row.Evse, row => row.ToRule());
        var calendars = new List<EvseCalendar>();
        foreach (var evse in EvsesOf(station).Union(rules.Keys).Order())
        {
            var rule = rules.GetValueOrDefault(evse) ?? new();
            calendars.Add(new(
                evse, await IsReservableAsync(db, station, evse, rule, now), await OccupancyAsync(db, station, evse, rule.Days, now), rule,
                [.. taken.Where(row => row.Evse == evse).Select(row => new Slot(row.From, row.Until))]));
        }

        return new(calendars, null);
    }

    public Task<BookingRule> PutAsync(Caller caller, string stationId, int evse, BookingRule rule) =>
        database.ChangeAsync(caller, Permission.Manage, async change =>
        {
            var key = (await change.Db.Stations.GetAsync(caller, stationId)).Key;
            var row = await change.Db.Set<EvseRule>().AsTracking().FirstOrDefaultAsync(one => one.StationKey == key && one.Evse == evse)
                ?? change.Db.Add(new EvseRule { StationKey = key, Evse = Check.Range(evse, "evse", 1, Connector.MostPerStation) }).Entity;
            var before = row.ToRule();
            row.MinOccupancy = Check.Range(rule.MinOccupancy, "minOccupancy", 0, 100);
            row.MaxOccupancy = Check.Range(rule.MaxOccupancy, "maxOccupancy", rule.MinOccupancy ?? 0, 100);
            (row.IsReservable, row.Days) = (rule.Reservable, Check.Range(rule.Days, "days", 1, 90));
            change.Record(Kind, $"{stationId}/{evse}", before, rule);
            return rule;
        });

    /// <summary>One that has reported none is taken to have one.</summary>
    internal static IEnumerable<int> EvsesOf(Station station) =>
        station.Connectors.Select(connector => connector.Evse).Where(evse => evse > 0).Distinct().Order().DefaultIfEmpty(1);

    internal static async Task<bool> IsReservableAsync(TrifaseDb db, Station station, int evse, BookingRule? rule, DateTimeOffset now) =>
        rule switch
        {
            { Reservable: { } byHand } => byHand,
            null or { MinOccupancy: null, MaxOccupancy: null } => station.IsReservable,
            _ => await OccupancyAsync(db, station, evse, rule.Days, now) is var percent
                && !(percent < rule.MinOccupancy || percent > rule.MaxOccupancy),
        };

    private static async Task<double> OccupancyAsync(TrifaseDb db, Station station, int evse, int days, DateTimeOffset now)
    {
        var (from, earliest) = (now.AddDays(-days), now.AddDays(-days - 7));
        var stays = await db.Sessions.Where(session =>
            session.StationKey == station.Key && session.Evse == evse && session.StartedAt >= earliest)
            .Select(session => new { session.StartedAt, session.EndedAt }).ToListAsync();
        var taken = stays.Sum(stay => Math.Max(0, (Clock.Earlier(stay.EndedAt ?? now, now) - Clock.Later(stay.StartedAt, from)).TotalDays));
        return Math.Round(Math.Min(100, 100 * taken / days), 1);
    }
}
