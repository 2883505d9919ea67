namespace Trifase.ChargePoint.SmartCharging;

/// <summary>What makes a profile one that this charger can follow, in any version.</summary>
internal static class ProfileRules
{
    public const int HighestStackLevel = 20, MostPeriods = 288;

    /// <summary>Far above any charger, and far below where sums would overflow.</summary>
    private const decimal HighestLimit = 1_000_000_000;

    /// <summary>Null if there is nothing against it.</summary>
    /// <param name="evses">Those to which it would apply.</param>
    public static Objection? Against(Profile profile, IReadOnlyList<EvseRating> evses)
    {
        var periods = profile.Periods;
        if (evses.Count == 0)
            return new("UnknownEvse", $"There is no EVSE {profile.Evse}.");
        if (profile is { Purpose: Purpose.StationMaximum, Evse: not 0 } or { Purpose: Purpose.Session, Evse: 0 })
            return new("InvalidProfile", "A station's maximum goes on EVSE 0, and a session's profile on the session's EVSE.");
        if (profile.StackLevel is < 0 or > HighestStackLevel)
            return new("InvalidStackLevel", $"Stack levels go from 0 to {HighestStackLevel}.");
        if (profile.ValidTo <= profile.ValidFrom || profile.Duration <= TimeSpan.Zero)
            return new("InvalidSchedule", "It would never apply.");
        if (profile.Unit == RateUnit.Amps && evses.Any(evse => evse.IsDc))
            return new("UnsupportedRateUnit", "A DC charger takes limits in W.");
        if (periods.Count is 0 or > MostPeriods)
            return new("InvalidSchedule", $"A schedule has 1 to {MostPeriods} periods.");
        if (periods[0].Start != TimeSpan.Zero || periods.Zip(periods.Skip(1)).Any(pair => pair.Second.Start <= pair.First.Start))
            return new("InvalidSchedule", "The periods must start at 0 and follow each other.");
        if (periods.Any(period => period.Limit is < 0 or > HighestLimit || period.Phases is < 1 or > 3))
            return new("InvalidSchedule", "A limit or a number of phases is out of range.");

        // Accepting it would put load on lines that the server believes to be spared.
        return evses.Any(evse => !evse.CanSwitchPhases && periods.Any(period => period.Phases < evse.Phases))
            ? new("UnsupportedParam", "The EVSE cannot charge on fewer phases.")
            : null;
    }
}

/// <param name="Code">A reason code of OCPP 2.0.1.</param>
internal sealed record Objection(string Code, string Text);
