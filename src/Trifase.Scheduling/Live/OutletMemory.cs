namespace Trifase.Scheduling.Live;

/// <summary>
/// What an outlet may be holding. It must be stored before the orders of a step are sent. The names of its properties are a stored
/// format: add, never rename.
/// </summary>
public sealed record OutletMemory
{
    public HeldLimit Default { get; init; } = new();

    /// <summary>The boot after which the default was last accepted.</summary>
    public DateTimeOffset? DefaultBoot { get; init; }

    public HeldLimit Grant { get; init; } = new();

    public string? Session { get; init; }

    public DateTimeOffset? GrantUntil { get; init; }

    /// <summary>Those on which the session's car has been seen to draw.</summary>
    public Pins Pins { get; init; } = Pins.All;

    /// <summary>The limit before the last lowering, which the car may still be coming down from.</summary>
    public double RampAmps { get; init; }

    public DateTimeOffset AcceptedAt { get; init; }

    /// <summary>What it was last seen to draw, if that was above its limit.</summary>
    public double ExcessAmps { get; init; }

    /// <summary>It has ignored a limit, and has not been seen to follow one since.</summary>
    public bool IsSuspect { get; init; }

    /// <summary>What its grant has the car feed back.</summary>
    public HeldLimit Export { get; init; } = new();

    /// <summary>What it fed back before the last lowering, as a doubt that ends by itself.</summary>
    public HeldLimit ExportRamp { get; init; } = new();
}

/// <summary>One profile of a charger.</summary>
/// <param name="Accepted">Null if none is known to be there.</param>
/// <param name="Doubt">The highest limit that may be there instead.</param>
/// <param name="DoubtUntil">Until then it may even be applied after a later one.</param>
public sealed record HeldLimit(double? Accepted = null, double Doubt = 0, DateTimeOffset DoubtUntil = default)
{
    internal double Ceiling => Math.Max(Accepted ?? 0, Doubt);

    internal HeldLimit Doubting(double amps, DateTimeOffset until) =>
        amps > 0 ? this with { Doubt = Math.Max(Doubt, amps), DoubtUntil = until > DoubtUntil ? until : DoubtUntil } : this;

    /// <summary>The charger may have lost it, or kept it for a session that it was not meant for.</summary>
    internal HeldLimit Unsettled() => this with { Accepted = null, Doubt = Ceiling };

    internal HeldLimit Replaced(double? amps, DateTimeOffset sentAt) => sentAt >= DoubtUntil ? new(amps) : this with { Accepted = amps };

    /// <summary>Sending it once more would end a doubt that takes room.</summary>
    internal bool CanBeSettled(DateTimeOffset now) => Doubt > (Accepted ?? 0) && now >= DoubtUntil;
}
