namespace Trifase.Scheduling.Live;

/// <summary>Whether one session's car is to feed back, and how much. While it is, it gets no current.</summary>
internal sealed class Discharge
{
    private static readonly TimeSpan AfterRefusal = TimeSpan.FromMinutes(5), OldestCharge = TimeSpan.FromMinutes(3);

    private (double? Kw, double? DownTo, DateTimeOffset? AskedAt) terms;
    private DateTimeOffset refusedUntil;
    private bool isDrained;

    public bool IsOn { get; private set; }

    /// <summary>The operator's own figure. Null where it takes a share of the grid's signal.</summary>
    public double? Kw => terms.Kw;

    /// <summary>What it may be told now.</summary>
    public double Amps { get; set; }

    public DateTimeOffset? Until { get; set; }

    public void Update(LiveSession? session, bool isSignalled, DateTimeOffset now)
    {
        var fresh = (session?.Wishes.DischargeKw, session?.Wishes.DischargeDownTo, session?.AskedAt);
        var isWanted = session is { CanDischarge: true, Wishes: var wishes } && !wishes.IsPausedAt(now)
            && (wishes.DischargeKw > 0 || (isSignalled && wishes.DischargeDownTo is not null));

        // A vehicle states its needs again once it has agreed to feed back.
        if (fresh != terms)
            refusedUntil = default;

        // It charges again at its floor, and must not go up and down around it.
        isDrained = isWanted && ((isDrained && (fresh.DischargeKw, fresh.DischargeDownTo) == (terms.Kw, terms.DownTo))
            || session!.StateOfCharge <= fresh.DischargeDownTo);
        terms = fresh;
        var isChargeKnown = session?.StateOfCharge is not null && !(now - session.StateOfChargeAt > OldestCharge);
        IsOn = isWanted && !isDrained && now >= refusedUntil && (terms.DownTo is null || isChargeKnown);
        Amps = 0;
    }

    /// <summary>False if that has been told already.</summary>
    public bool Refuse(DateTimeOffset now)
    {
        var isNews = refusedUntil == default;
        refusedUntil = now + AfterRefusal;
        return isNews;
    }
}
