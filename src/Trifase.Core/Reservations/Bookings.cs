using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Roaming;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Reservations;

/// <summary>Reservations as people make and change them. An operator's transactions run one at a time, so no two take one slot.</summary>
public sealed class Bookings(Database database, OperatorPolicies policies, StationLinks links, IGrainFactory grains, ServerOptions options)
{
    private const int MostOfDriver = 5;

    /// <summary>For a slot from "now", by a slow clock or a slow typist.</summary>
    private static readonly TimeSpan Slack = TimeSpan.FromMinutes(5);

    private static readonly TimeSpan Longest = TimeSpan.FromDays(7), Farthest = TimeSpan.FromDays(366);

    /// <summary>The latest slot first. The period takes those that overlap it.</summary>
    public async Task<Page<ReservationView>> ListAsync(Caller caller, ReservationFilter filter, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        var (stationKey, tokenId) = (await db.Stations.KeyOfAsync(filter.Station), filter.Token is null ? null : Token.IdOf(filter.Token));
        var atSite = db.Stations.Where(station => station.SiteId == filter.Site).Select(station => station.Key);
        var earliest = period.From > DateTimeOffset.UnixEpoch ? period.From - Longest : null;
        var found = await Visible(db, caller)
            .WhereGiven(stationKey, row => row.StationKey == stationKey)
            .WhereGiven(filter.Evse, row => row.Evse == filter.Evse)
            .WhereGiven(filter.Site, row => atSite.Contains(row.StationKey))
            .WhereGiven(tokenId, row => row.TokenId == tokenId)
            .WhereGiven(filter.Driver, row => row.DriverId == filter.Driver)
            .WhereGiven(filter.Status, row => row.Status == filter.Status)
            .WhereGiven(filter.Open, filter.Open == true ? row => row.IsOpen : row => !row.IsOpen)
            .WhereGiven(period.From, row => row.Until > period.From)
            .PageNewestFirstAsync(page, period with { From = earliest }, nameof(Reservation.From));
        return found.Select(row => row.ToView());
    }

    public async Task<ReservationView> GetAsync(Caller caller, string id)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        return (await FindAsync(Visible(db, caller), id)).ToView();
    }

    /// <exception cref="ProblemException">A conflict has a <see cref="ReservationRefusal"/> as its facts.</exception>
    public Task<ReservationView> BookAsync(Caller caller, ReservationInput input) => BookAsync(caller, input, pass: null);

    /// <param name="pass">A visitor's.</param>
    internal Task<ReservationView> BookAsync(Caller caller, ReservationInput input, RoamingPass? pass) =>
        ActAsync(caller, async (change, steps) =>
    {
        if (caller.DriverId is not null && await Visible(change.Db, caller).CountAsync(row => row.IsOpen) >= MostOfDriver)
            throw Refused($"A driver can have {MostOfDriver} reservations at a time. Cancel one first.", new([], null));

        await AdmitAsync(change, pass);
        var reservation = new Reservation { At = change.Now };
        await PlaceAsync(change, steps, reservation, input);
        change.Db.Add(reservation);
        await change.Db.SaveChangesAsync();
        pass?.HoldFor(reservation);
        await steps.AnnounceAsync(reservation, EventTypes.Booked);
        change.Record(Reservation.Kind, Documents.IdOf(reservation.Key), null, reservation.ToView());
        return reservation;
    });

    /// <summary>If the new slot cannot be had, the old one stays.</summary>
    public Task<ReservationView> ChangeAsync(Caller caller, string id, Func<ReservationInput, ReservationInput> edit) =>
        ChangeAsync(caller, id, edit, pass: null);

    /// <param name="pass">A visitor's, in place of the one that it has.</param>
    internal Task<ReservationView> ChangeAsync(
        Caller caller, string id, Func<ReservationInput, ReservationInput> edit, RoamingPass? pass) =>
        ActAsync(caller, async (change, steps) =>
        {
            var reservation = await FindOpenAsync(change, id);
            if (pass is not null)
                await change.Db.Set<RoamingPass>().Where(row => row.ReservationKey == reservation.Key).ExecuteDeleteAsync();
            await AdmitAsync(change, pass);
            var (before, (station, evse, site, connector)) = (reservation.ToView(), reservation.WantedPlace());
            var present = new ReservationInput(
                reservation.TokenId ?? "", reservation.From, reservation.Until, station, evse, site, connector);
            var input = edit(present);
            if (reservation.Status == ReservationStatus.InUse && input != present with { Until = input.Until })
                throw ProblemException.Conflict("It is in use, so only its end can be changed.");

            // Naming a site in place of a station, or the other way round, lets go of the former.
            input = input.Site != site && input.Site is not null && input.Station == station
                ? input with { Station = null, Evse = null }
                : input;
            if (input != present)
            {
                steps.Release(reservation);
                await PlaceAsync(change, steps, reservation, input);
                await steps.AnnounceAsync(reservation, EventTypes.BookingChanged, tellsDriver: caller.DriverId is null);
            }

            pass?.HoldFor(reservation);
            change.Record(Reservation.Kind, id, before, reservation.ToView());
            return reservation;
        });

    /// <summary>A session that is using it goes on.</summary>
    public Task<ReservationView> CancelAsync(Caller caller, string id) => ActAsync(caller, async (change, steps) =>
    {
        var reservation = await FindOpenAsync(change, id);
        steps.Release(reservation);
        reservation.End(ReservationStatus.Cancelled, change.Now);
        await steps.AnnounceAsync(reservation, EventTypes.BookingCancelled, tellsDriver: caller.DriverId is null);
        change.Record(Reservation.Kind, id, null, null, "cancel");
        return reservation;
    });

    /// <summary>A visitor's token can be booked for once its pass is stored.</summary>
    private static async Task AdmitAsync(Change change, RoamingPass? pass)
    {
        if (pass is null)
            return;
        change.Db.Add(pass);
        await change.Db.SaveChangesAsync();
    }

    private static IQueryable<Reservation> Visible(TrifaseDb db, Caller caller) =>
        db.Set<Reservation>().WhereGiven(caller.DriverId, row => row.DriverId == caller.DriverId);

    private static async Task<Reservation> FindAsync(IQueryable<Reservation> rows, string id)
    {
        var key = Documents.KeyOf(id);
        return await rows.FirstOrDefaultAsync(row => row.Key == key) ?? throw ProblemException.NotFound(Reservation.Kind, id);
    }

    private static async Task<Reservation> FindOpenAsync(Change change, string id) =>
        await FindAsync(Visible(change.Db, change.Caller).AsTracking(), id) is { IsOpen: true } open
            ? open
            : throw ProblemException.Conflict("The reservation has ended.");

    private static ProblemException Refused(string reason, ReservationRefusal refusal) => new(Problem.Conflict, reason) { Facts = refusal };

    private static void CheckTimes(Change change, Reservation reservation, ReservationInput input, NetworkSettings settings)
    {
        var longest = change.Caller.DriverId is null ? Longest : TimeSpan.FromSeconds(settings.LongestReservationSeconds);
        if ((input.From < change.Now - Slack && input.From != reservation.From) || input.From > change.Now + Farthest)
            throw ProblemException.Invalid("from must lie between now and a year from now.");
        if (input.Until <= Clock.Later(input.From, change.Now))
            throw ProblemException.Invalid("until must lie after the beginning.");
        if (input.Until - input.From > longest)
            throw ProblemException.Invalid($"until must lie within {(int)longest.TotalMinutes} minutes of the beginning.");
    }

    private static async Task<List<Station>> RequireStationsAsync(SlotFinder finder, WantedPlace wanted)
    {
        if (wanted is { Station: null, Site: null } or { Station: null, Evse: not null })
            throw ProblemException.Invalid("Give a station, with or without its evse, or else a site.");

        return await finder.StationsAsync(wanted) switch
        {
            [] => throw (wanted.Station is null
                ? ProblemException.NotFound("site with stations", wanted.Site!)
                : ProblemException.NotFound(Station.Kind, wanted.Station)),
            [var only] when wanted.Evse is { } evse && only.Connectors.Exists(one => one.Evse > 0)
                && !only.Connectors.Exists(one => one.Evse == evse) =>
                throw ProblemException.Invalid($"evse must be one of {string.Join(", ", EvseCalendars.EvsesOf(only))}."),
            var stations => stations,
        };
    }

    private async Task<ReservationView> ActAsync(Caller caller, Func<Change, ReservationSteps, Task<Reservation>> act)
    {
        caller.Require(Permission.ReadDrivers);
        var policy = await policies.OfAsync(caller.OperatorId);
        return (await database.ChangeAsync(caller, Permission.Charge, change => act(change, new(change.Db, policy, options, change.Now))))
            .ToView();
    }

    private async Task PlaceAsync(Change change, ReservationSteps steps, Reservation reservation, ReservationInput input)
    {
        var (db, caller, settings) = (change.Db, change.Caller, await NetworkSettings.OfAsync(change.Db));
        CheckTimes(change, reservation, input, settings);
        if (await TokenFacts.FindAsync(db, Token.IdOf(input.Token)) is not (_, var token)
            || (caller.DriverId ?? token.DriverId) != token.DriverId)
            throw ProblemException.Invalid($"token: there is no {TokenCatalog.Kind} '{input.Token}'. Create it first.");

        var wanted = new WantedPlace(input.Station, Check.Range(input.Evse, "evse", 1, Connector.MostPerStation),
            input.Station is null ? input.Site : null, input.Connector);
        var finder = new SlotFinder(db, caller, links, token, reservation.Key, change.Now);
        var stations = await RequireStationsAsync(finder, wanted);
        if (stations.Select(station => token.Judge(station, Clock.Later(input.From, change.Now)))
            .MaxBy(one => one.IsAccepted) is { IsAccepted: false } refused)
            throw ProblemException.Invalid($"The token cannot charge here: {Documents.NameOf(refused.Verdict)}.");

        if (stations.TrueForAll(station => token.Uid.Length > station.LongestToken))
            throw ProblemException.Invalid($"token must have at most {stations[0].LongestToken} characters for this charger.");

        // The EVSE that it has stays open to it, even if that has become first-come.
        var isInUse = reservation.Status == ReservationStatus.InUse;
        var spots = isInUse ? [] : await finder.SpotsAsync(stations, wanted.Evse, wanted.Connector);
        if (wanted == reservation.WantedPlace() && stations.Find(station => station.Key == reservation.StationKey) is { } present)
            spots.Add(new(present, reservation.Evse));
        var existing = await finder.TokensOtherAsync(input.From, input.Until);
        var free = await finder.FreeAsync(spots, input.From, input.Until);
        if (!isInUse && input.From - change.Now <= ReservationOutlook.Notice)
            free = await finder.UsableNowAsync(free);
        if (existing is not null || free is [])
        {
            var reason = existing is not null ? $"This token already has a reservation at that time: number {existing.Key}."
                : spots is [] ? "No outlet of that kind can be reserved there."
                : spots.TrueForAll(spot => spot.Station.OutOfService(spot.Evse) is not null) ? "The outlet is out of service."
                : "That time is taken.";
            throw Refused(reason, new(
                await finder.AlternativesAsync(wanted, input.From, input.Until), existing is null ? null : Documents.IdOf(existing.Key)));
        }

        var spot = free.MaxBy(one => (one.Has(reservation), finder.IsPromising(one, input.From)))!;
        if (isInUse)
        {
            reservation.Extend(input.Until);
            return;
        }

        reservation.Book(token.Judge(spot.Station, change.Now), wanted, input.From, input.Until, settings, change.Now);
        if (await steps.PlaceAsync(reservation, spot))
            change.Afterwards.Add(() => grains.Station(caller.OperatorId, spot.Station.Key).ReloadAsync());
    }
}
