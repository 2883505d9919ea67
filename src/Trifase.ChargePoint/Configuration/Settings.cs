using System.Globalization;

namespace Trifase.ChargePoint.Configuration;

/// <summary>The settings' values: what the server has set, or else the factory's.</summary>
internal sealed class Settings(Memory memory, FactorySettings factory)
{
    private const string Prefix = "setting/";

    private readonly Dictionary<string, string> changed = memory.TakeAll<string>(Prefix);

    public IReadOnlyList<string> Measurands => factory.Measurands;

    public string this[Setting setting] =>
        changed.GetValueOrDefault(setting.Name) ?? factory.Values.GetValueOrDefault(setting.Name) ?? setting.Default;

    /// <exception cref="ArgumentException">One of the given settings is unknown, read-only or has a wrong value.</exception>
    public static FactorySettings FactoryValues(Nameplate nameplate, IProtocol protocol, IReadOnlyDictionary<string, string> given)
    {
        var (evses, measurands) = (nameplate.Evses, nameplate.Measurands.Where(protocol.HasMeasurand).ToList());
        var values = new Dictionary<string, string>
        {
            [Keys.ConnectorCount.Name] = $"{evses.Count}",
            [Keys.RateUnits.Name] = evses.Any(evse => evse.IsDc) ? "Power" : "Current,Power",
            [Keys.PhaseSwitch.Name] = evses.All(evse => evse.CanSwitchPhases) ? "true" : "false",
            [Keys.PhaseRotation.Name] =
                string.Join(',', evses.Select((evse, index) => $"{index + 1}.{(evse.IsDc || evse.Phases == 1 ? "NotApplicable" : "RST")}")),
        };
        foreach (var (setting, value) in protocol.Defaults)
            values[setting.Name] = value;

        // The nameplate serves every version, and may name a measurand that this one lacks.
        var makers = nameplate.Settings.Select(pair =>
            KeyValuePair.Create(pair.Key, string.Join(',', pair.Value.Split(',').Where(protocol.HasMeasurand))));
        foreach (var (name, value) in makers.Concat(given))
        {
            var setting = Keys.All.FirstOrDefault(known => known.IsNamed(name) && !known.IsReadOnly)
                ?? throw new ArgumentException($"'{name}' is not a setting that can be changed.");
            values[setting.Name] = setting.Normalize(value, measurands, evses.Count)
                ?? throw new ArgumentException($"{name} takes {setting.Describe(measurands)}, not '{value}'.");
        }

        return new(values, measurands, evses.Count);
    }

    public bool IsOn(Setting setting) => this[setting] == "true";

    public int Number(Setting setting) => int.Parse(this[setting], CultureInfo.InvariantCulture);

    public TimeSpan Duration(Setting setting) => TimeSpan.FromSeconds(Number(setting));

    public string[] List(Setting setting) => this[setting].Split(',', StringSplitOptions.RemoveEmptyEntries);

    public SettingChange Change(Setting setting, string value)
    {
        if (setting.IsReadOnly || setting.Normalize(value, factory.Measurands, factory.Evses) is not { } usual)
            return SettingChange.Rejected;

        memory.Put(Prefix + setting.Name, changed[setting.Name] = usual);
        return setting.NeedsRestart ? SettingChange.RebootRequired : SettingChange.Accepted;
    }
}

/// <param name="Measurands">Those that both the meter and the protocol have.</param>
internal sealed record FactorySettings(Dictionary<string, string> Values, IReadOnlyList<string> Measurands, int Evses);

/// <summary>Named as in both versions.</summary>
internal enum SettingChange
{
    Accepted,
    Rejected,
    RebootRequired,
}
