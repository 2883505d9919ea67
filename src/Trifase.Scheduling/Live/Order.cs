namespace Trifase.Scheduling.Live;

/// <summary>Something to send to an outlet. Every order must be given its <see cref="Outcome"/>.</summary>
public sealed record Order(Outlet Outlet, OrderKind Kind, double Amps = 0)
{
    /// <summary>When a grant drops by itself to <see cref="ThenAmps"/>, unless it is renewed.</summary>
    public DateTimeOffset? Until { get; init; }

    public double ThenAmps => Math.Min(Amps, Outlet.FallbackAmps);

    /// <summary>What the car is to feed back until the grant ends. <see cref="Amps"/> is then 0.</summary>
    public double DischargeAmps { get; init; }

    /// <summary>Whom a grant is for.</summary>
    public LiveSession? Session { get; init; }
}

public enum OrderKind
{
    /// <summary>The limit with which every session begins.</summary>
    Default,

    /// <summary>The limit of the running session.</summary>
    Grant,

    /// <summary>Removes any grant.</summary>
    Withdraw,

    /// <summary>Asks for a reading.</summary>
    Measure,
}

public enum Outcome
{
    Accepted,

    /// <summary>It had no effect.</summary>
    Refused,

    /// <summary>It never left the server.</summary>
    Unsent,

    /// <summary>It may have had its effect, or may yet.</summary>
    Unanswered,
}

/// <summary>Something about an outlet that its operator should know.</summary>
public sealed record Alert(Outlet Outlet, AlertKind Kind, string Message);

public enum AlertKind
{
    Overdraw,
    Refusal,
}
