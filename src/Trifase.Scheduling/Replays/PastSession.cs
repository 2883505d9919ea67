namespace Trifase.Scheduling.Replays;

/// <summary>A session to replay.</summary>
/// <param name="EnergyKwh">What the car takes until it is full.</param>
public sealed record PastSession(string Id, Outlet Outlet, DateTimeOffset Arrival, DateTimeOffset Departure, double EnergyKwh)
{
    public Needs Stated { get; init; } = new();

    public string? Token { get; init; }

    public int? Priority { get; init; }

    /// <summary>The first step in which it is there.</summary>
    public DateTimeOffset From => Situation.StepAtOrBefore(Arrival + Situation.Step - TimeSpan.FromTicks(1));

    /// <summary>The end of the last such step.</summary>
    public DateTimeOffset Until => Situation.StepAtOrBefore(Departure);
}

/// <summary>What drivers tell the policy when they arrive.</summary>
public enum Knowledge
{
    Nothing,
    Stated,
    Actual,
}
