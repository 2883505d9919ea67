using System.Text.Json.Serialization;

namespace Trifase.ChargePoint.Sessions;

/// <summary>A running session as it is stored: all that is needed to close it after a power cut.</summary>
internal sealed class Session
{
    /// <summary>Our own, never used twice. 1.6 has the server's number as well; see <see cref="SessionQueue.NumberOf"/>.</summary>
    public required string Id { get; init; }

    public required Token Token { get; init; }

    public string? Group { get; set; }

    /// <summary>By the bus extension.</summary>
    public bool CountsInlet { get; init; }

    public required long StartWh { get; init; }

    /// <summary>When the meter was last read for it, and what it showed.</summary>
    public required DateTimeOffset LastAt { get; set; }

    public required long LastWh { get; set; }

    public int NextSequence { get; set; }

    /// <summary>Those that go out with the stop.</summary>
    public List<Reading> StopReadings { get; init; } = [];

    [JsonIgnore]
    public TimeSpan StartUptime { get; init; }

    /// <summary>Its start has reached the store. Until then no energy flows, since a power cut would lose it.</summary>
    [JsonIgnore]
    public bool IsStored { get; set; }

    /// <summary>The server has refused its token, and the settings keep it open.</summary>
    [JsonIgnore]
    public bool IsRefused { get; set; }
}

/// <summary>The meter at one moment.</summary>
/// <param name="Context">OCPP's word for why it was read.</param>
internal sealed record Reading(DateTimeOffset At, string Context, IReadOnlyList<Measurement> Values)
{
    public const string Begin = "Transaction.Begin", End = "Transaction.End";
    public const string Periodic = "Sample.Periodic", Aligned = "Sample.Clock", Asked = "Trigger";

    /// <summary>One reading with the wanted values, or none if the meter has none of them.</summary>
    /// <param name="wanted">Measurands, each perhaps with one phase, as in <c>Voltage.L1</c>.</param>
    /// <param name="signed">Is always given, in place of the plain register.</param>
    public static Reading[] Of(MeterState meter, string[] wanted, DateTimeOffset at, string context, Measurement? signed = null)
    {
        var values = meter.Measurements
            .Where(value => wanted.Contains(value.Measurand)
                || (value.Phase is { } phase && wanted.Contains($"{value.Measurand}.{phase.Split('-')[0]}")))
            .ToList();
        if (signed is not null)
            values = [signed, .. values.Where(value => value.Measurand != signed.Measurand)];
        return values.Count == 0 ? [] : [new(at, context, values)];
    }
}

internal enum StopReason
{
    Local,
    Remote,
    VehicleLeft,
    Deauthorized,
    Unlocked,
    SoftReset,
    HardReset,
    ShutDown,
    PowerLoss,
    EmergencyStop,
    GroundFault,
    OverCurrent,
    OtherFault,
}
