using System.Globalization;
using Trifase.Ocpp.V201;

namespace Trifase.ChargePoint.Configuration;

/// <summary>One setting, under its name in each version that has it.</summary>
/// <param name="Key">In 1.6.</param>
/// <param name="Variable">In 2.0.1, in the form of <see cref="VariableKey"/>.</param>
internal sealed record Setting(string? Key, string? Variable, SettingType Type, string Default)
{
    /// <summary>The name under which it is stored.</summary>
    public string Name => Key ?? Variable!;

    public bool IsReadOnly { get; init; }

    public bool NeedsRestart { get; init; }

    public int Least { get; init; }

    public int Most { get; init; } = 7 * 86_400;

    public bool IsNamed(string name) =>
        name.Equals(Key, StringComparison.OrdinalIgnoreCase) || name.Equals(Variable, StringComparison.OrdinalIgnoreCase);

    /// <summary>The value in its usual spelling, or null if this setting cannot have it.</summary>
    public string? Normalize(string value, IReadOnlyList<string> measurands, int evses) => Type switch
    {
        SettingType.Flag => bool.TryParse(value, out var flag) ? (flag ? "true" : "false") : null,
        SettingType.Count or SettingType.Seconds =>
            int.TryParse(value, CultureInfo.InvariantCulture, out var number) && number >= Least && number <= Most ? $"{number}" : null,
        SettingType.Measurands => NormalizeList(value, measurands.SelectMany(WithPhases)),
        SettingType.Rotations => value.Trim().Length == 0 ? null : NormalizeList(value, Rotations(evses)),
        _ => value,
    };

    /// <summary>What it takes, for a person.</summary>
    public string Describe(IReadOnlyList<string> measurands) => Type switch
    {
        SettingType.Flag => "true or false",
        SettingType.Measurands => $"a list from {string.Join(", ", measurands)}",
        SettingType.Rotations => "a list such as 0.RST,1.STR",
        _ => $"a whole number from {Least} to {Most}",
    };

    private static string? NormalizeList(string value, IEnumerable<string> allowed)
    {
        var items = value.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Select(item => allowed.FirstOrDefault(known => known.Equals(item, StringComparison.OrdinalIgnoreCase))).Distinct().ToList();
        return items.Contains(null) ? null : string.Join(',', items);
    }

    private static string[] WithPhases(string measurand) => measurand is Measurands.Current or Measurands.Voltage
        ? [measurand, $"{measurand}.L1", $"{measurand}.L2", $"{measurand}.L3"]
        : [measurand];

    private static IEnumerable<string> Rotations(int evses)
    {
        string[] rotations = ["NotApplicable", "Unknown", "RST", "RTS", "SRT", "STR", "TRS", "TSR"];
        return rotations.Concat(Enumerable.Range(0, evses + 1).SelectMany(evse => rotations.Select(rotation => $"{evse}.{rotation}")));
    }
}

internal enum SettingType
{
    Flag,
    Count,
    Seconds,
    Measurands,
    Rotations,
    Text,
}
