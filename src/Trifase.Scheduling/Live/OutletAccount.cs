namespace Trifase.Scheduling.Live;

/// <summary>
/// The most that one outlet may be drawing, worked out from what it was sent, what it answered and what it reported. A raise counts
/// from before it is sent; a lowering only once it is accepted and the car has had time to follow.
/// </summary>
internal sealed class OutletAccount(Outlet outlet, OutletMemory memory)
{
    /// <summary>IEC 61851-1 gives a car this long to follow a lower limit.</summary>
    public static readonly TimeSpan TimeToFollow = TimeSpan.FromSeconds(5);

    /// <summary>How long a charger may still take to apply an order once we have stopped waiting for its answer.</summary>
    private static readonly TimeSpan Lateness = TimeSpan.FromSeconds(45);

    private static readonly TimeSpan TimeToTellAgain = TimeSpan.FromSeconds(10);

    private HeldLimit before = new(), exportBefore = new();
    private DateTimeOffset? bootedAt = memory.DefaultBoot, bootAtSending;

    public Outlet Outlet { get; set; } = outlet;

    public OutletMemory Memory { get; private set; } = memory;

    public Order? Pending { get; private set; }

    public DateTimeOffset SentAt { get; private set; }

    /// <summary>It has booted since its default was accepted. Profiles ought to outlast that, but not all do.</summary>
    public bool IsDefaultStale => Memory.DefaultBoot != bootedAt;

    /// <summary>What a new session would begin with.</summary>
    public double Reserve => Memory is { IsSuspect: true, Session: null }
        ? Outlet.MaxAmps
        : Math.Max(Outlet.FallbackAmps, Math.Max(Memory.Default.Accepted ?? Outlet.MaxAmps, Memory.Default.Doubt));

    /// <summary>The session's limit, or 0 if none is known.</summary>
    public double KnownOffer => Memory.Grant.Accepted ?? Memory.Default.Accepted ?? 0;

    /// <summary>The session's limit, or the outlet's own if none is known.</summary>
    public double Offer => Memory.Session is null ? 0 : Memory.Grant.Accepted ?? Memory.Default.Accepted ?? Outlet.MaxAmps;

    /// <summary>The most that it may be drawing now.</summary>
    public double Ceiling => Math.Max(
        Memory is { IsSuspect: true, Session: not null } ? Outlet.MaxAmps : Limit, Math.Max(Memory.RampAmps, Memory.ExcessAmps));

    private double Limit => Math.Max(Memory.Grant.Ceiling, Memory is { Session: not null, Grant.Accepted: null } ? Reserve : 0);

    /// <summary>The most that it may be feeding back now.</summary>
    public double ExportCeiling(DateTimeOffset now) =>
        Math.Max(Memory.Export.Ceiling, now < Memory.ExportRamp.DoubtUntil ? Memory.ExportRamp.Doubt : 0);

    public void See(Sighting sighting, DateTimeOffset now)
    {
        if (sighting.Session?.Id != Memory.Session)
        {
            before = Pending?.Kind == OrderKind.Default ? before : before.Unsettled();
            Memory = Memory with { Session = sighting.Session?.Id, Grant = Memory.Grant.Unsettled(), GrantUntil = null };
            Memory = Memory with { RampAmps = 0, ExcessAmps = 0, Pins = sighting.Session is null ? Memory.Pins : Pins.All };

            // A grant that feeds back names its session, and no charger that can take one keeps it beyond.
            Memory = Memory with { Export = exportBefore = new() };
        }

        if (sighting.BootedAt is { } boot && boot != bootedAt)
        {
            (bootedAt, before, exportBefore) = (boot, before.Unsettled(), exportBefore.Unsettled());
            Memory = Memory with { Grant = Memory.Grant.Unsettled(), Export = Memory.Export.Unsettled() };
        }

        // An outlet that is just being told again is spared from counting in full, or each boot would disturb the whole site.
        if (IsDefaultStale && !(now - bootedAt < TimeToTellAgain) && (sighting.Session is not null || !sighting.IsOnline))
            Memory = Memory with { Default = Memory.Default.Unsettled() };
        if (Memory.RampAmps > 0 && now - Memory.AcceptedAt >= 2 * TimeToFollow)
            Memory = Memory with { RampAmps = 0 };
    }

    public void Read(Draw draw, Flow flow, Pins? pins)
    {
        var isSinceAccepted = draw.Since >= Memory.AcceptedAt;
        var limit = Math.Max(Memory.Session is null ? Math.Max(Limit, Reserve) : Limit, isSinceAccepted ? 0 : Memory.RampAmps);
        var isExcess = flow.AtLeast > limit + Math.Max(0.5, 0.03 * limit);

        // A reading in the wrong unit must not claim the whole site.
        var excess = Math.Min(Math.Ceiling(flow.Likely * 2) / 2, 2 * Outlet.MaxAmps);
        Memory = Memory with
        {
            ExcessAmps = isExcess ? excess : isSinceAccepted ? 0 : Memory.ExcessAmps,
            RampAmps = isSinceAccepted && flow.Likely <= limit + 0.5 ? 0 : Memory.RampAmps,
            Pins = pins ?? Memory.Pins | flow.Pins,

            // Only a car that stays just at a limit well below the outlet's own shows that the limit holds it.
            IsSuspect = Memory.IsSuspect
                && !(limit >= Current.Least && limit <= Outlet.MaxAmps - 3 && !isExcess && flow.Likely >= limit - 2),
        };
    }

    public void Suspect() => Memory = Memory with { IsSuspect = true };

    public void Send(Order order, DateTimeOffset now)
    {
        (Pending, SentAt, bootAtSending, before) = (order, now, bootedAt, HeldFor(order));
        Hold(order, before.Doubting(order.Amps, now + Lateness));
        exportBefore = Memory.Export;
        Memory = Memory with { Export = exportBefore.Doubting(order.DischargeAmps, now + Lateness) };
    }

    public void Answer(Outcome outcome, DateTimeOffset now)
    {
        var (order, limit) = (Pending!, Limit);
        Pending = null;
        if (order.Kind == OrderKind.Measure)
            return;

        Hold(order, outcome switch
        {
            Outcome.Accepted => before.Replaced(order.Kind == OrderKind.Withdraw ? null : order.Amps, SentAt),
            Outcome.Refused or Outcome.Unsent => before,
            _ => before.Doubting(order.Amps, now + Lateness),
        });
        if (order.Kind == OrderKind.Grant && order.Session?.Id == Memory.Session)
            AnswerExport(order, outcome, now);
        if (outcome == Outcome.Accepted)
            Accept(order, limit, now);
        else if (order.Kind == OrderKind.Default && IsDefaultStale)
            Memory = Memory with { Default = Memory.Default.Unsettled() };
    }

    private void Accept(Order order, double limitBefore, DateTimeOffset now)
    {
        if (order.Kind == OrderKind.Default)
            Memory = Memory with { DefaultBoot = bootAtSending };
        else if (order.Session?.Id == Memory.Session && bootAtSending == bootedAt)
            Memory = Memory with { GrantUntil = order.Until };
        else
            Memory = Memory with { Grant = Memory.Grant.Unsettled() };

        if (Limit < limitBefore && Memory.Session is not null)
            Memory = Memory with { RampAmps = Math.Max(Memory.RampAmps, limitBefore), AcceptedAt = now };
    }

    private void AnswerExport(Order order, Outcome outcome, DateTimeOffset now)
    {
        var (ceiling, amps) = (ExportCeiling(now), order.DischargeAmps);
        var export = outcome switch
        {
            Outcome.Accepted => exportBefore.Replaced(amps > 0 ? amps : null, SentAt),
            Outcome.Refused or Outcome.Unsent => exportBefore,
            _ => exportBefore.Doubting(amps, now + Lateness),
        };
        var isLowered = outcome == Outcome.Accepted && export.Ceiling < ceiling;
        Memory = Memory with { Export = export, ExportRamp = isLowered ? new(null, ceiling, now + 2 * TimeToFollow) : Memory.ExportRamp };
    }

    private HeldLimit HeldFor(Order order) => order.Kind == OrderKind.Default ? Memory.Default : Memory.Grant;

    private void Hold(Order order, HeldLimit held) =>
        Memory = order.Kind == OrderKind.Default ? Memory with { Default = held } : Memory with { Grant = held };
}
