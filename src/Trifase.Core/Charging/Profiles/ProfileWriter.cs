using Trifase.Core.Commands;
using Trifase.Core.Stations;
using Trifase.Scheduling.Live;
using Trifase.Scheduling.Sharing;

namespace Trifase.Core.Charging;

/// <summary>Writes an order as a profile, in any of its forms.</summary>
/// <param name="transactionId">Null for a default.</param>
internal sealed class ProfileWriter(Order order, string? transactionId, double volts, DateTimeOffset now)
{
    private const int FirstId = 7000, MostEvses = 1000;
    private const double LowAmps = 1;

    /// <summary>A DC charger that takes only amps means those of the vehicle's side, whose voltage is at most this.</summary>
    private const double HighestDcVolts = 1000;

    /// <summary>An absolute profile begins this early, so that it holds on a charger whose clock is behind.</summary>
    private static readonly TimeSpan ClockSlack = TimeSpan.FromDays(1);

    /// <summary>A start that the charger cannot have a date for is left as it is.</summary>
    private TimeSpan Lag =>
        order.Session?.ClockLag is { Days: > -36_500 and < 36_500 } lag ? TimeSpan.FromSeconds((long)lag.TotalSeconds) : default;

    public static int DefaultId(int evse) => FirstId + evse;

    public static int GrantId(int evse) => FirstId + MostEvses + evse;

    public static bool IsOwnId(double id) => id > FirstId && id <= GrantId(MostEvses);

    /// <summary>In the order to try them. Forms that come to the same profile are left out.</summary>
    public IEnumerable<(ProfileForm Form, SetProfileCommand Profile)> Attempts(
        ProfileForm first, Quirks quirks, int topLevel, bool isOnlyEvse)
    {
        static ProfileForm InOtherUnit(ProfileForm form) =>
            form with { Unit = form.Unit == RateUnit.Amps ? RateUnit.Watts : RateUnit.Amps };

        // Its refusal is seldom a matter of form, and must not hold the outlet's next limit up.
        if (order.DischargeAmps > 0)
            return first.With(quirks).AndVariants([InOtherUnit]).Select(form => (form, Write(form)));

        List<Func<ProfileForm, ProfileForm>> changes =
        [
            form => form with { Kind = form.Kind == ProfileKind.Relative ? ProfileKind.Absolute : ProfileKind.Relative },
            form => form with { StackLevel = form.StackLevel == 0 ? topLevel : 0 },
            InOtherUnit,
        ];
        if (order.Until is not null)
            changes.Add(form => form with { EndsByDuration = !form.EndsByDuration });
        if (quirks.Pause is null && !order.Outlet.Wiring.IsDc && (order.Amps == 0 || (order.Until is not null && order.ThenAmps == 0)))
            changes.Add(form => form with { Pause = form.Pause == PauseBy.ZeroLimit ? PauseBy.LowLimit : PauseBy.ZeroLimit });
        if (order.Amps % 1 > 0)
            changes.Add(form => form with { InWholeAmps = !form.InWholeAmps });
        if (transactionId is null && isOnlyEvse)
            changes.Add(form => form with { IsStationWide = !form.IsStationWide });
        return (first.With(quirks) with { IsStationWide = first.IsStationWide && isOnlyEvse })
            .AndVariants(changes)
            .Select(form => (form, Write(form)));
    }

    private SetProfileCommand Write(ProfileForm form)
    {
        var (evse, wiring) = (order.Outlet.Evse, order.Outlet.Wiring);
        var start = form.Kind == ProfileKind.Absolute
            ? DateTimeOffset.FromUnixTimeSeconds((now - ClockSlack).ToUnixTimeSeconds())
            : (DateTimeOffset?)null;
        var end = order.Until is { } until ? (int)Math.Max(1, (until - (start ?? order.Session!.StartedAt)).TotalSeconds) : (int?)null;
        var first = order.DischargeAmps > 0
            ? new(0, Limit: 0, Discharge: Limit(order.DischargeAmps, form))
            : new ProfilePeriod(0, Limit(order.Amps, form));
        ProfilePeriod[] periods = end is { } second && !form.EndsByDuration ? [first, new(second, Limit(order.ThenAmps, form))] : [first];
        return new(
            transactionId is null ? DefaultId(evse) : GrantId(evse), transactionId is null && form.IsStationWide ? 0 : evse, transactionId,
            form.StackLevel, form.Unit, start - Lag, periods, form.EndsByDuration ? end : null,
            Phases: form.Unit == RateUnit.Watts && !wiring.IsDc ? wiring.PinCount : null);
    }

    private decimal Limit(double amps, ProfileForm form)
    {
        var outlet = order.Outlet;
        amps = amps < Current.Least && form.Pause == PauseBy.LowLimit && !outlet.Wiring.IsDc ? LowAmps : amps;
        amps = form.InWholeAmps ? Math.Floor(amps) : amps;
        var watts = amps * outlet.Wiring.CouplingOf().Phases * volts * outlet.Efficiency;
        var limit = form.Unit == RateUnit.Watts ? watts : outlet.Wiring.IsDc ? watts / HighestDcVolts : amps;
        return (decimal)Math.Floor(limit * 10 + 1e-6) / 10;
    }
}
