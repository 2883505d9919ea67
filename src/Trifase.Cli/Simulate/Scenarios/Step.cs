using Trifase.ChargePoint;
using Trifase.ChargePoint.Simulation;

namespace Trifase.Cli.Simulate.Scenarios;

/// <param name="Template">For the stations that the command line names.</param>
/// <param name="Stations">Null leaves them to the command line.</param>
internal sealed record Scenario(StationPlan Template, IReadOnlyList<StationPlan>? Stations, double? Speed);

internal abstract record Step
{
    /// <summary>The file and line.</summary>
    public string Source { get; init; } = "";

    public int Evse { get; init; } = 1;

    /// <summary>The card or the bus is expected to be refused.</summary>
    public bool IsRefused { get; init; }
}

/// <param name="Describe">Makes this vehicle of the station's usual one.</param>
internal sealed record PlugStep(Func<Vehicle, Vehicle> Describe) : Step;

internal sealed record UnplugStep : Step;

internal sealed record SwipeStep(string Card) : Step;

internal sealed record WaitStep(TimeSpan Time) : Step;

internal sealed record UntilStep(EvseStatus Status, TimeSpan Within) : Step;

internal sealed record FaultStep(Breakdown Fault, bool Breaks) : Step;
