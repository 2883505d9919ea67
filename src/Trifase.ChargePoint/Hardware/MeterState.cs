namespace Trifase.ChargePoint.Hardware;

/// <param name="RegisterWh">The lifetime energy that sessions are billed by. It never goes back.</param>
/// <param name="Measurements">All that the meter measures, the register among them.</param>
public sealed record MeterState(long RegisterWh, IReadOnlyList<Measurement> Measurements);

/// <summary>
/// One value, with its measurand, phase and location in OCPP's words, and in the unit of <see cref="Measurands.UnitOf"/>.
/// </summary>
public sealed record Measurement(string Measurand, decimal Value, string? Phase = null, string? Location = null)
{
    public SignedValue? Seal { get; init; }
}

/// <param name="Record">In OCMF.</param>
/// <param name="PublicKey">In hex.</param>
public sealed record SignedValue(string Record, string PublicKey);

public static class Measurands
{
    public const string Energy = "Energy.Active.Import.Register";
    public const string ReactiveEnergy = "Energy.Reactive.Import.Register";
    public const string Power = "Power.Active.Import";
    public const string ReactivePower = "Power.Reactive.Import";
    public const string PowerOffered = "Power.Offered";
    public const string Current = "Current.Import";
    public const string CurrentOffered = "Current.Offered";
    public const string Voltage = "Voltage";
    public const string StateOfCharge = "SoC";
    public const string Temperature = "Temperature";

    public static string? UnitOf(string measurand) => measurand switch
    {
        Energy => "Wh",
        ReactiveEnergy => "varh",
        Power or PowerOffered => "W",
        ReactivePower => "var",
        Current or CurrentOffered => "A",
        Voltage => "V",
        StateOfCharge => "Percent",
        Temperature => "Celsius",
        _ => null,
    };
}
