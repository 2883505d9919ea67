using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Commands;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Reservations;

/// <summary>Follows each reservation from its hold to its end. A station's releases and holds go in order, releases first.</summary>
internal sealed class ReservationKeeper(ChoreServices services) : IChore
{
    private readonly Errands errands = new(services.Logger);

    public string[] Cues => ["reservations WHERE is_open AND hold_from <= @now", "hold_releases"];

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = services.Database.Open(Operator.Server);
        var (busy, now) = (errands.Busy(), services.Now);

        // Read in this order, a reservation that has just been changed is never seen without the release of its former self.
        var held = await db.OfAllOperators<Reservation>().Where(row => row.IsOpen && row.HoldFrom <= now && !row.IsInDoubt)
            .OrderBy(row => row.From)
            .ToListAsync(stopping);
        var releases = (await db.OfAllOperators<HoldRelease>().ToListAsync(stopping)).ToLookup(release => release.StationKey);
        var keys = held.Select(row => row.StationKey).Union(releases.Select(one => one.Key)).Except(busy).ToList();
        if (keys is [])
            return;

        var (byStation, sessions) = (held.ToLookup(row => row.StationKey), await SessionsAsync(db, keys, held, now));
        foreach (var station in await db.OfAllOperators<Station>().Include(row => row.Connectors).Where(row => keys.Contains(row.Key))
            .ToListAsync(stopping))
        {
            var isReachable = services.Links.IsReachable(station) && station.Standing == Registration.Accepted;
            var due = releases[station.Key].Where(release => isReachable || release.Until <= now).ToList();
            var outlooks = new List<ReservationOutlook>();
            foreach (var reservation in byStation[station.Key])
            {
                // A session that has used the slot before counts for this one only if it runs on into it.
                var own = sessions[(station.Key, reservation.Evse)]
                    .Where(one => (one.UsedBy ?? reservation.Key) == reservation.Key || (one.Session.IsActive && now >= reservation.From));
                var before = byStation[station.Key].LastOrDefault(other => other.Evse == reservation.Evse && other.From < reservation.From);
                outlooks.Add(new(reservation, station, isReachable, [.. own.Select(one => one.Session)], before, services.StartedAt, now));
            }

            outlooks.RemoveAll(outlook => outlook.Decide().Move == Move.Wait);
            if (due.Count + outlooks.Count > 0 && errands.Room > 0)
                errands.Start(station.Key, () => TendAsync(station, due, outlooks), stopping);
        }
    }

    private static async Task<ILookup<(long, int?), Visit>> SessionsAsync(
        TrifaseDb db, List<long> stations, List<Reservation> held, DateTimeOffset now)
    {
        var earliest = held.Where(row => row.SessionKey is null || row.From > now).Min(row => (DateTimeOffset?)row.HoldFrom);
        var since = earliest?.AddDays(-1) ?? DateTimeOffset.MaxValue;
        var there = db.OfAllOperators<Session>().Where(session => stations.Contains(session.StationKey));
        var reservations = db.OfAllOperators<Reservation>();
        var found = await there.Where(session => session.EndedAt == null)
            .Concat(there.Where(session => session.StartedAt >= since && session.EndedAt != null))
            .Select(session => new Visit(session, reservations.Where(row => row.SessionKey == session.Key).Max(row => (long?)row.Key)))
            .ToListAsync();
        return found.ToLookup(visit => (visit.Session.StationKey, visit.Session.Evse));
    }

    private async Task TendAsync(Station station, List<HoldRelease> releases, List<ReservationOutlook> outlooks)
    {
        foreach (var release in releases)
        {
            var answer = release.Until <= services.Now
                ? default
                : await services.Links.TrySendAsync(station.Link!, new CancelReservationCommand((int)release.ReservationKey));
            if (answer.Problem is Problem.StationOffline or Problem.StationSilent)
                return;
            await services.Database.WriteAsync(station.OperatorId, db =>
                db.Set<HoldRelease>().Where(row => row.Key == release.Key).ExecuteDeleteAsync());
        }

        foreach (var outlook in outlooks)
        {
            var (began, next) = (services.Now, outlook.Decide());
            await ApplyAsync(outlook.Reservation, next.Move == Move.Hold ? await HoldAsync(outlook) : next, began);
        }
    }

    /// <summary>Gives <see cref="Move.Hold"/> if the station now holds the EVSE.</summary>
    private async Task<NextMove> HoldAsync(ReservationOutlook outlook)
    {
        var (reservation, station) = (outlook.Reservation, outlook.Station);
        (TokenType Type, TokenFacts Facts)? found;
        await using (var db = services.Database.Open(station.OperatorId))
            found = await TokenFacts.FindAsync(db, reservation.TokenId);
        if (found is not var (type, token) || !token.Judge(station, services.Now).IsAccepted)
            return new(Move.Trouble, Trouble: ReservationOutlook.Invalid, IsFinal: true);

        var (result, problem, _) = await services.Links.TrySendAsync(
            station.Link!,
            new ReserveCommand((int)reservation.Key, reservation.Evse, token.Uid, type, reservation.GroupId, reservation.HoldUntil));
        return result?.Status == CommandResult.Accepted ? new(Move.Hold)
            : problem is Problem.StationOffline or Problem.StationSilent ? new(Move.Wait)
            : outlook.Refused(result?.Status);
    }

    private async Task ApplyAsync(Reservation seen, NextMove next, DateTimeOffset askedAt)
    {
        var (policy, movedTo) = (await services.Policies.OfAsync(seen.OperatorId), (long?)null);
        await services.Database.WriteAsync(seen.OperatorId, async db =>
        {
            var unchanged = db.Set<Reservation>().AsTracking().Where(row => row.Key == seen.Key && row.Revision == seen.Revision);
            if (await unchanged.FirstOrDefaultAsync() is not { } reservation)
                return;

            var now = services.Now;
            var steps = new ReservationSteps(db, policy, services.Options, now);
            switch (next.Move)
            {
                case Move.Hold:
                    reservation.Confirm(askedAt);
                    if (seen.Status != ReservationStatus.Confirmed)
                        await steps.AnnounceAsync(reservation, EventTypes.BookingConfirmed);
                    break;
                case Move.Use:
                    reservation.Use(next.SessionKey!.Value);
                    await steps.AnnounceAsync(reservation, EventTypes.BookingInUse);
                    break;
                case Move.Reopen:
                    reservation.Reopen();
                    break;
                case Move.Complete or Move.Expire:
                    reservation.End(next.Move == Move.Complete ? ReservationStatus.Completed : ReservationStatus.Expired, now);
                    await steps.AnnounceAsync(
                        reservation, next.Move == Move.Complete ? EventTypes.BookingCompleted : EventTypes.BookingExpired);
                    break;
                case Move.Trouble:
                    movedTo = await new ReservationRescue(db, steps, services.Links, now).TryAsync(reservation, next);
                    break;
            }
        });
        if (movedTo is { } station)
            await services.Grains.Station(seen.OperatorId, station).ReloadAsync();
    }

    /// <param name="UsedBy">The latest reservation that it has made use of.</param>
    private sealed record Visit(Session Session, long? UsedBy);
}
