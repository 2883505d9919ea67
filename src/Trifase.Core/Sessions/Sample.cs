using System.Collections.Frozen;
using Trifase.Core.Stations;

namespace Trifase.Core.Sessions;

/// <summary>What a meter showed at one moment.</summary>
[GenerateSerializer, Immutable]
public sealed record MeterReading(StationTime Time, Sample[] Samples);

/// <summary>One value exactly as the station gave it. Measurands, phases, locations and contexts keep their OCPP names.</summary>
/// <param name="Value">Null only for a signed value that has no plain one.</param>
/// <param name="Multiplier">A power of ten.</param>
[GenerateSerializer, Immutable]
public sealed record Sample(
    string Measurand, decimal? Value, string? Unit = null, int Multiplier = 0, string? Phase = null, string? Location = null,
    string? Context = null, string? SignedData = null)
{
    public const string EnergyRegister = "Energy.Active.Import.Register";
    public const string ExportRegister = "Energy.Active.Export.Register";
    public const string Power = "Power.Active.Import";
    public const string Current = "Current.Import";
    public const string StateOfCharge = "SoC";

    internal const string Inlet = "Inlet";
    internal const string Begin = "Transaction.Begin";
    internal const string End = "Transaction.End";
    internal const string Periodic = "Sample.Periodic";

    private static readonly FrozenDictionary<string, (string Unit, int Exponent)> Units =
        new (string Unit, int Exponent, string Spellings)[]
        {
            ("Wh", 0, "Wh W.h W·h W-h Whr watthour"), ("Wh", 3, "kWh kW.h kW·h kW-h kWhr kilowatthour"),
            ("W", 0, "W Watt Watts"), ("W", 3, "kW kilowatt"),
            ("varh", 0, "varh"), ("varh", 3, "kvarh"), ("var", 0, "var"), ("var", 3, "kvar"),
            ("VAh", 0, "VAh"), ("VAh", 3, "kVAh"), ("VA", 0, "VA"), ("VA", 3, "kVA"),
            ("A", 0, "A Amp Amps Ampere"), ("V", 0, "V Volt Volts"), ("Hz", 0, "Hz Hertz"),
            ("Celsius", 0, "Celsius Celcius °C C"), ("Percent", 0, "Percent Percentage %"),
        }.SelectMany(row => row.Spellings.Split(' ').Select(spelling => KeyValuePair.Create(spelling, (row.Unit, row.Exponent))))
            .ToFrozenDictionary(StringComparer.OrdinalIgnoreCase);

    /// <summary>In Wh, W, A and so on. A unit that we do not know stays as it is, and so is never counted as energy.</summary>
    internal (double? Value, string? Unit) InBaseUnit()
    {
        var (unit, exponent) = Unit is null ? (DefaultUnit(), 0)
            : Unit is "Wh" or "W" or "A" or "V" ? (Unit, 0)
            : Units.TryGetValue(Unit.Replace(" ", ""), out var known) ? known
            : (Unit, 0);
        if (Value is not { } value || Multiplier is < -12 or > 12)
            return (null, unit);

        // Scaled as a decimal where that cannot overflow, so that 4.35 kWh is 4350 and not 4349.999….
        var factor = exponent + Multiplier == 0 ? 1 : Math.Pow(10, exponent + Multiplier);
        return (factor == 1 ? (double)value : Math.Abs(value) < 1e12m ? (double)(value * (decimal)factor) : (double)value * factor, unit);
    }

    private string? DefaultUnit() => Measurand.Split('.') switch
    {
        ["Energy", "Reactive", ..] => "varh",
        ["Energy", "Apparent", ..] => "VAh",
        ["Energy", ..] => "Wh",
        ["Power", "Reactive", ..] => "var",
        ["Power", "Active" or "Offered", ..] => "W",
        ["Current", ..] => "A",
        ["Voltage"] => "V",
        ["Frequency"] => "Hz",
        ["Temperature"] => "Celsius",
        [StateOfCharge] => "Percent",
        _ => null,
    };
}
