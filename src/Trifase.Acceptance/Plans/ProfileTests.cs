using static Trifase.Acceptance.Trials.Trial;

namespace Trifase.Acceptance.Plans;

/// <summary>Charging profiles, judged by the power that the readings show.</summary>
internal static class ProfileTests
{
    private const int FirstId = 2_000_000_001;

    /// <summary>The tender's two limits.</summary>
    private const decimal HighWatts = 30_000, LowWatts = 10_000;

    /// <summary>Just over 6 A at 230 V, below which a vehicle does not charge on AC.</summary>
    private const decimal LeastWattsPerPhase = 1500;

    /// <summary>32 A on one phase, with room for a high voltage.</summary>
    private const decimal MostWattsOfOnePhase = 8200;

    /// <summary>Of the two profiles that are to be cleared, the second allows this much of the first.</summary>
    private const decimal LowerShare = 0.8m;

    /// <summary>Two clocks never agree to less.</summary>
    private static readonly TimeSpan Slack = TimeSpan.FromSeconds(2);

    public static async Task<string> StackAsync(Trial trial)
    {
        var (session, free) = await ChargeFreelyAsync(trial);
        var (high, low) = LimitsFor(free);
        var (mark, change) = (trial.Mark, MomentOfChange(trial));
        await SetAsync(trial, Daily(level: 0, high, trial.Now.AddHours(-1)));
        await SetAsync(trial, Daily(level: 1, low, change));
        await RequireStepAsync(trial, session, mark, high, change, low);
        return $"It has charged at {Say.Kw(high)}, and at {Say.Kw(low)} from the given moment.";
    }

    public static async Task<string> ClearAsync(Trial trial)
    {
        var free = await ComposedLimitAsync(trial);
        var high = Tenths(free is { Unit: "W", Limit: > 0 and var watts } ? Math.Min(HighWatts, watts * 0.75m) : LowWatts / 2);
        await InstallBothAsync(trial, high, Tenths(high * LowerShare));
        if (await ComposedLimitAsync(trial) is { } limited && limited != free)
        {
            // The lower profile alone must not pass for none.
            bool IsFree((string Unit, decimal Limit)? now) => free is { } before
                ? now?.Unit == before.Unit && now?.Limit >= before.Limit
                : now?.Unit != limited.Unit || now?.Limit > limited.Limit / LowerShare * 1.05m;
            return await RequireClearedAsync(trial, async () => IsFree(await ComposedLimitAsync(trial)));
        }

        trial.Note("Its composite schedule does not show the profiles, so the power was watched.");
        foreach (var level in new[] { 0, 1 })
            await trial.CallAsync(new ClearChargingProfileRequest { Id = FirstId + level });
        var (session, full) = await ChargeFreelyAsync(trial);
        var (limits, mark) = (LimitsFor(full), trial.Mark);
        await InstallBothAsync(trial, limits.High, limits.Low);
        await trial.Meter.ExpectWattsAsync(session, mark, limits.Low);
        return await RequireClearedAsync(trial, () => trial.UntilAsync(
            () => trial.Meter.Of(session) is [.., var last] && last.Watts > limits.High * 1.1m,
            trial.Pace.Reaction + 2 * trial.Meter.Interval));
    }

    public static async Task<string> PauseAsync(Trial trial)
    {
        var (session, free) = await ChargeFreelyAsync(trial);
        foreach (var watts in new[] { 0, Tenths(free) })
        {
            var mark = trial.Mark;
            await SetAsync(trial, OfSession(session, trial.Now.AddMinutes(-1), (TimeSpan.Zero, watts)));
            await trial.Meter.ExpectWattsAsync(session, mark, watts);
            Require(session.StopIn(trial) is null, "The session has ended by itself.");
        }

        return $"It has paused within the session, and resumed at {Say.Kw(free)}.";
    }

    public static async Task<string> ScheduleAsync(Trial trial)
    {
        var (session, free) = await ChargeFreelyAsync(trial);
        var (low, high, mark, change) = (Tenths(free * 0.3m), Tenths(free * 0.6m), trial.Mark, MomentOfChange(trial));
        var lead = TimeSpan.FromHours(1);
        await SetAsync(trial, OfSession(session, change - lead, (TimeSpan.Zero, low), (lead, high)));
        await RequireStepAsync(trial, session, mark, low, change, high);
        return $"It has charged at {Say.Kw(low)}, and at {Say.Kw(high)} from the given moment.";
    }

    /// <summary>In tenths of a kW.</summary>
    private static decimal Tenths(decimal watts) => Math.Round(watts / 100) * 100;

    /// <summary>Far enough ahead for a vehicle to follow the first limit, and for readings to show that.</summary>
    private static DateTimeOffset MomentOfChange(Trial trial) =>
        DateTimeOffset.FromUnixTimeSeconds((trial.Now + trial.Pace.Reaction + 2 * trial.Meter.Interval).ToUnixTimeSeconds());

    /// <summary>Each must be told from the one above it, and neither may stop an AC vehicle.</summary>
    private static (decimal High, decimal Low) LimitsFor(decimal free)
    {
        var high = Tenths(Math.Min(HighWatts, free * 0.75m));
        var low = Math.Max(Tenths(high * LowWatts / HighWatts), LeastWattsPerPhase * (free > MostWattsOfOnePhase ? 3 : 1));
        return low * 1.1m < high * 0.75m
            ? (high, low)
            : throw TestEnded.Skip($"The vehicle takes only {Say.Kw(free)}, too little to tell two limits apart.");
    }

    private static async Task<(Session Session, decimal Watts)> ChargeFreelyAsync(Trial trial)
    {
        var card = await trial.Driver.CardAsync();
        await trial.Meter.PrepareAsync();
        var session = await trial.Driver.StartAsync(card);
        return (session, await trial.Meter.SteadyWattsAsync(session));
    }

    private static async Task RequireStepAsync(
        Trial trial, Session session, int since, decimal before, DateTimeOffset change, decimal after)
    {
        await trial.PauseAsync(change - Slack - trial.Now);
        var last = trial.Meter.Of(session, since).LastOrDefault()?.Watts;
        Require(last is not null, "No reading shows the power.");
        Require(!Meter.IsAbout(last, after), $"It has changed to {Say.Kw(after)} before the given moment.");
        Require(Meter.IsAbout(last, before), $"It charges at {Say.Kw(last.Value)}, and not at {Say.Kw(before)}.");

        var changed = await trial.Meter.ExpectWattsAsync(session, trial.Mark, after, Slack + trial.Pace.Reaction + trial.Meter.Interval);
        var next = (await trial.Meter.TakeAsync(session, 1, changed.Heard.Index + 1))[^1].Watts ?? after;
        Require(Meter.IsAbout(next, after), $"It charges at {Say.Kw(next)}, and not at {Say.Kw(after)}.");
    }

    private static async Task<string> RequireClearedAsync(Trial trial, Func<Task<bool>> areGone)
    {
        await trial.CallAsync(new ClearChargingProfileRequest { ConnectorId = 0 });
        if (await areGone())
            return "It has cleared all profiles when asked with connector 0.";

        var answer = await trial.CallAsync(new ClearChargingProfileRequest());
        trial.RequireStatus(answer.Status, ClearChargingProfileStatus.Accepted);
        var isCleared = await areGone();
        trial.Subject = "ClearChargingProfile";
        Require(isCleared, "The profiles still hold after it was asked to clear all.");
        return "It has cleared all profiles when asked with no fields. Asked with connector 0 it kept those of connector 1, "
            + "as OCPP has it and the tender does not.";
    }

    /// <summary>Now, on connector 1. Null if it gives none.</summary>
    private static async Task<(string Unit, decimal Limit)?> ComposedLimitAsync(Trial trial)
    {
        var answer = await trial.TryCallAsync(
            new GetCompositeScheduleRequest { ConnectorId = 1, Duration = 60, ChargingRateUnit = ChargingRateUnit.W });
        return answer is { Status.Text: "Accepted", ChargingSchedule: { ChargingSchedulePeriod: [{ Limit: < 1e12m } first, ..] } schedule }
            ? (schedule.ChargingRateUnit.Text, first.Limit)
            : null;
    }

    private static async Task InstallBothAsync(Trial trial, decimal high, decimal low)
    {
        await SetAsync(trial, Daily(level: 0, high, trial.Now.AddHours(-1)));
        await SetAsync(trial, Daily(level: 1, low, trial.Now.AddMinutes(-10)));
    }

    private static async Task SetAsync(Trial trial, ChargingProfile profile)
    {
        await trial.UndoWithAsync(new ClearChargingProfileRequest { Id = profile.ChargingProfileId });
        var answer = await trial.CallAsync(new SetChargingProfileRequest { ConnectorId = 1, CsChargingProfiles = profile });
        trial.RequireStatus(answer.Status, SetChargingProfileStatus.Accepted);
    }

    /// <summary>For twelve hours of each day. Without an end, yesterday's round would cover the time before today's start.</summary>
    private static ChargingProfile Daily(int level, decimal watts, DateTimeOffset from) => new()
    {
        ChargingProfileId = FirstId + level,
        StackLevel = level,
        ChargingProfilePurpose = ChargingProfilePurpose.TxDefaultProfile,
        ChargingProfileKind = ChargingProfileKind.Recurring,
        RecurrencyKind = RecurrencyKind.Daily,
        ChargingSchedule = Schedule(from, (TimeSpan.Zero, watts)) with { Duration = 12 * 3600 },
    };

    private static ChargingProfile OfSession(Session session, DateTimeOffset from, params (TimeSpan After, decimal Watts)[] periods) =>
        new()
        {
            ChargingProfileId = FirstId,
            TransactionId = session.Id,
            StackLevel = 0,
            ChargingProfilePurpose = ChargingProfilePurpose.TxProfile,
            ChargingProfileKind = ChargingProfileKind.Absolute,
            ChargingSchedule = Schedule(from, periods),
        };

    private static ChargingSchedule Schedule(DateTimeOffset from, params (TimeSpan After, decimal Watts)[] periods) => new()
    {
        StartSchedule = DateTimeOffset.FromUnixTimeSeconds(from.ToUnixTimeSeconds()),
        ChargingRateUnit = ChargingRateUnit.W,
        ChargingSchedulePeriod =
            [.. periods.Select(one => new ChargingSchedulePeriod { StartPeriod = (int)one.After.TotalSeconds, Limit = one.Watts })],
    };
}
