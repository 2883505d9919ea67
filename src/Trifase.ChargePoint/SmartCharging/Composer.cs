namespace Trifase.ChargePoint.SmartCharging;

/// <summary>An EVSE as the profiles see it. An idle one counts as if its session began now.</summary>
internal sealed record Outlet(int Number, EvseRating Rating, DateTimeOffset SessionStart);

/// <summary>Works out the limit that a stack of profiles leaves. Pure calculation.</summary>
/// <param name="ownDefaultWins">
/// An EVSE's own default overrides the default for all, whatever their stack levels, as in 1.6. Otherwise it wins only a tie.
/// </param>
internal sealed class Composer(IReadOnlyList<Profile> profiles, bool ownDefaultWins)
{
    /// <summary>The least of the rating, the station's maximum, and the session's profile or else the default.</summary>
    public Limit LimitAt(Outlet outlet, DateTimeOffset at)
    {
        var own = Top(Purpose.Session, outlet.Number, at, outlet.SessionStart)
            ?? Top(Purpose.SessionDefault, outlet.Number, at, outlet.SessionStart);
        Bound[] bounds = [.. new[] { own, StationBound(at) }.OfType<Bound>()];
        var (rating, phases) = (outlet.Rating, Math.Min(outlet.Rating.Phases, bounds.Min(bound => bound.Phases) ?? 3));
        return bounds.Append(new(RateUnit.Amps, rating.Full.Amps, null)).Append(new(RateUnit.Watts, rating.MaxWatts, null))
            .Aggregate(rating.Full with { Phases = phases }, (limit, bound) => Cap(limit, bound.Unit, bound.Value, rating));
    }

    /// <summary>What each of the outlets that are in use may draw, so that together they keep to the station's maximum.</summary>
    public Limit[] Share(IReadOnlyList<Outlet> inUse, DateTimeOffset at)
    {
        var limits = inUse.Select(outlet => Usable(LimitAt(outlet, at), outlet.Rating)).ToArray();
        if (StationBound(at) is not { } maximum)
            return limits;

        // Where not all can have the least that a vehicle takes, the latest to come waits.
        var sharers = Enumerable.Range(0, inUse.Count).Where(i => !limits[i].IsNone).OrderBy(i => inUse[i].SessionStart).ToList();
        while (true)
        {
            var (shares, left) = (new Limit[limits.Length], maximum.Value);
            foreach (var (served, i) in sharers.OrderBy(i => In(maximum.Unit, limits[i])).Index())
            {
                shares[i] = Usable(Cap(limits[i], maximum.Unit, left / (sharers.Count - served), inUse[i].Rating), inUse[i].Rating);
                left -= In(maximum.Unit, shares[i]);
            }

            if (sharers.TrueForAll(i => !shares[i].IsNone))
                return shares;
            sharers.RemoveAt(sharers.Count - 1);
        }
    }

    /// <summary>The limit over time, rounded down to a tenth. For several outlets it is that of their sum.</summary>
    /// <param name="maxWatts">The hardware's own bound on the sum.</param>
    public List<Period> Compose(
        IReadOnlyList<Outlet> outlets, DateTimeOffset from, TimeSpan duration, RateUnit unit, decimal? maxWatts = null)
    {
        var periods = new List<Period>();
        for (DateTimeOffset? next = from; next is { } at && at < from + duration; next = NextChange(outlets, at))
        {
            // OCPP counts in whole seconds. Where several changes fall into one, the last stands.
            var total = Total(outlets, at, maxWatts);
            int? phases = outlets[0].Rating.IsDc ? null : total.Phases;
            var period = new Period(TimeSpan.FromSeconds((long)(at - from).TotalSeconds), RoundDown(In(unit, total)), phases);
            if (periods is [.., var last] && last.Start == period.Start)
                periods.RemoveAt(periods.Count - 1);
            if (periods is not [.., var before] || (before.Limit, before.Phases) != (period.Limit, period.Phases))
                periods.Add(period);
        }

        return periods;
    }

    public DateTimeOffset? NextChange(IReadOnlyList<Outlet> outlets, DateTimeOffset at) => outlets
        .SelectMany(outlet => profiles.Where(profile => profile.Evse == 0 || profile.Evse == outlet.Number)
            .Select(profile => profile.NextChange(at, outlet.SessionStart)))
        .Min();

    private static decimal In(RateUnit unit, Limit limit) => unit == RateUnit.Amps ? limit.Amps : limit.Watts;

    /// <summary>A quotient that falls short of a tenth only by its last digit still counts as that tenth.</summary>
    private static decimal RoundDown(decimal value) => Math.Round(Math.Round(value, 12), 1, MidpointRounding.ToZero);

    private static Limit Usable(Limit limit, EvseRating rating) => limit.IsNone || limit.Amps < rating.MinAmps ? Limit.None : limit;

    private static Limit Cap(Limit limit, RateUnit unit, decimal value, EvseRating rating)
    {
        var wattsPerAmp = rating.Volts * limit.Phases;
        var (amps, watts) = unit == RateUnit.Amps ? (value, value * wattsPerAmp) : (value / wattsPerAmp, value);
        return limit with { Amps = Math.Min(limit.Amps, amps), Watts = Math.Min(limit.Watts, Math.Round(watts, 12)) };
    }

    private Limit Total(IReadOnlyList<Outlet> outlets, DateTimeOffset at, decimal? maxWatts)
    {
        var limits = outlets.Select(outlet => LimitAt(outlet, at)).ToList();
        var total = new Limit(limits.Sum(limit => limit.Amps), limits.Sum(limit => limit.Watts), limits.Max(limit => limit.Phases));
        total = total with { Watts = Math.Min(total.Watts, maxWatts ?? total.Watts) };
        return outlets.Count > 1 && StationBound(at) is { } bound ? Cap(total, bound.Unit, bound.Value, outlets[0].Rating) : total;
    }

    private Bound? StationBound(DateTimeOffset at) => Top(Purpose.StationMaximum, 0, at, at);

    private Bound? Top(Purpose purpose, int evse, DateTimeOffset at, DateTimeOffset sessionStart) => profiles
        .Where(profile => profile.Purpose == purpose && (profile.Evse == 0 || profile.Evse == evse))
        .OrderByDescending(profile => (ownDefaultWins ? profile.Evse : 0, profile.StackLevel, profile.Evse))
        .Select(profile => profile.PeriodAt(at, sessionStart) is { } period ? new Bound(profile.Unit, period.Limit, period.Phases) : null)
        .FirstOrDefault(bound => bound is not null);

    private sealed record Bound(RateUnit Unit, decimal Value, int? Phases);
}
