using System.Globalization;
using Trifase.Core.Access;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Scheduling.Sharing;

namespace Trifase.Core.Charging;

/// <summary>Wishes go through the station's desk, which passes them on to the site with all else that it knows.</summary>
internal static class SessionWishes
{
    private const double MostWh = 3_000_000;

    private static readonly TimeSpan LongestStay = TimeSpan.FromDays(60);

    public static StationAnswer Record(Turn turn, SessionBook book, NeedsReport needs)
    {
        if (needs.Evse is not { } evse || book.ActiveOn(evse) is not { } session)
            return StationAnswer.Stored;

        var departure = turn.Resolve(needs.Departure).Stated;
        turn.Changes.Edit(session).StateNeeds(
            IsPossible(departure, turn) ? departure : null, needs.EnergyWh is > 0 and <= MostWh ? needs.EnergyWh : null, turn.Now);
        return new(IsProfileComing: turn.Station.IsManaged);
    }

    public static ValueTask<ChargingWishes> ChangeAsync(
        Turn turn, SessionBook book, Caller caller, long key, ChargingWishes before, ChargingWishes after)
    {
        var session = book.Active.FirstOrDefault(active => active.Key == key) ?? throw ProblemException.Conflict("The session has ended.");
        if (!turn.Station.IsManaged)
        {
            throw ProblemException.Conflict(
                $"The station '{turn.Station.Id}' is no outlet of a site, so nothing sets its current. Add it to one.");
        }

        if (turn.Station.TakesNoLimits)
            throw ProblemException.Conflict("The station's version of OCPP has no way to limit or pause a session.");
        if (after.Departure != before.Departure && after.Departure is not null && !IsPossible(after.Departure, turn))
            throw ProblemException.Invalid($"departure must lie within the next {LongestStay.Days} days.");

        if ((after.DischargeKw ?? after.DischargeDownTo) is not null && !turn.Station.Speaks21)
            throw ProblemException.Conflict("Only a station that speaks OCPP 2.1 can be told to feed back.");

        var present = session.Wishes;
        T Merged<T>(Func<ChargingWishes, T> field) => field(IsSame(field(before), field(after)) ? present : after);

        turn.Changes.Edit(session).Wish(new(
            Merged(wishes => wishes.Departure), Check.Range(Merged(wishes => wishes.EnergyWh), "energyWh", 1, MostWh),
            Check.Priority(Merged(wishes => wishes.Priority)), Merged(wishes => wishes.Paused),
            Check.Range(Merged(wishes => wishes.MaxAmps), "maxAmps", Current.Least, 10_000),
            Check.Range(Merged(wishes => wishes.MaxKw), "maxKw", 1, 10_000), Checked(Merged(wishes => wishes.Schedule)),
            Check.Range(Merged(wishes => wishes.DischargeKw), "dischargeKw", 1, 10_000),
            Check.Range(Merged(wishes => wishes.DischargeDownTo), "dischargeDownTo", 1, 100)));
        turn.Changes.Add(
            AuditEntry.Of(caller, turn.Now, Session.Kind, key.ToString(CultureInfo.InvariantCulture), "charging", present, session.Wishes));
        return new(session.Wishes);
    }

    /// <summary>By content, also where there is a list.</summary>
    public static bool IsSame<T>(T one, T other) => Documents.ToStored(new[] { one }) == Documents.ToStored(new[] { other });

    private static PowerStep[]? Checked(PowerStep[]? schedule)
    {
        Check.Range(schedule?.Length, "The number of steps", 0, 100);
        foreach (var (index, step) in (schedule ?? []).Index())
        {
            Check.Range(step.MaxKw, $"schedule[{index}].maxKw", 0, 10_000);
            if (index > 0 && step.From <= schedule![index - 1].From)
                throw ProblemException.Invalid($"schedule[{index}].from must be later than the step before.");
        }

        return schedule;
    }

    private static bool IsPossible(DateTimeOffset? departure, Turn turn) => departure > turn.Now && departure <= turn.Now + LongestStay;
}
