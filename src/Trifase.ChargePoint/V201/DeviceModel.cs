using Trifase.Ocpp;
using Trifase.Ocpp.V201;
using static System.FormattableString;

namespace Trifase.ChargePoint.V201;

/// <param name="Setting">What a change goes to; null for a fact of the device.</param>
internal sealed record ModelVariable(VariableKey Key, string Value, VariableCharacteristics Characteristics, Setting? Setting = null)
{
    public bool IsWritable => Setting is { IsReadOnly: false };
}

/// <summary>The charger's settings and state as 2.0.1's components and variables, as they are at this moment.</summary>
internal static class DeviceModel
{
    public const int MostBytesPerCall = 1 << 20;

    public static List<ModelVariable> Of(Controller charger) =>
    [
        .. Keys.All.Where(setting => setting.Variable is not null).Select(setting => OfSetting(charger.Settings, setting)),
        .. Controllers(charger),
        .. Station(charger),
        .. charger.Evses.SelectMany(OfEvse),

        // 2.0.1 has no such measurand, and keeps a temperature here.
        .. charger.Evses.SelectMany(evse => charger.Hardware.ReadMeter(evse.Number).Measurements
            .Where(value => value.Measurand == Measurands.Temperature).Take(1)
            .Select(value =>
                Fact($"TemperatureSensor@{evse.Number}.Temperature", Invariant($"{value.Value}"), DataType.Decimal, unit: "Celsius"))),
    ];

    private static ModelVariable OfSetting(Settings settings, Setting setting)
    {
        var isBounded = setting is { Type: SettingType.Count or SettingType.Seconds, IsReadOnly: false };
        return new(VariableKey.Parse(setting.Variable!)!, settings[setting], new()
        {
            DataType = setting.Type switch
            {
                SettingType.Flag => DataType.Boolean,
                SettingType.Count or SettingType.Seconds => DataType.Integer,
                _ => DataType.MemberList,
            },
            Unit = setting.Type == SettingType.Seconds ? "s" : null,
            MinLimit = isBounded ? setting.Least : null,
            MaxLimit = isBounded ? setting.Most : null,
            ValuesList = setting.Type switch
            {
                SettingType.Measurands => string.Join(',', settings.Measurands),
                SettingType.Text => settings[setting],
                _ => null,
            },
            SupportsMonitoring = false,
        }, setting);
    }

    private static ModelVariable[] Controllers(Controller charger) =>
    [
        Fact("ClockCtrlr.DateTime", ((OcppTime)charger.Clock.Now).ToString(), DataType.DateTime),
        List("ClockCtrlr.TimeSource", "Heartbeat", DataType.SequenceList),
        List("TxCtrlr.TxStartPoint", "PowerPathClosed", DataType.MemberList),
        List("TxCtrlr.TxStopPoint", "EVConnected,Authorized", DataType.MemberList),
        Number("DeviceDataCtrlr.ItemsPerMessage[SetVariables]", Keys.MostItemsPerCall),
        Number("DeviceDataCtrlr.ItemsPerMessage[GetReport]", Keys.MostItemsPerCall),
        Number("DeviceDataCtrlr.BytesPerMessage[GetVariables]", MostBytesPerCall),
        Number("DeviceDataCtrlr.BytesPerMessage[SetVariables]", MostBytesPerCall),
        Number("DeviceDataCtrlr.BytesPerMessage[GetReport]", MostBytesPerCall),
        Flag("AuthCacheCtrlr.Available", true),
        Flag("LocalAuthListCtrlr.Available", true),
        Number("LocalAuthListCtrlr.Entries", charger.Authorizer.List.Count, most: LocalList.Capacity),
        Number("LocalAuthListCtrlr.BytesPerMessage", MostBytesPerCall),
        Flag("ReservationCtrlr.Available", true),
        Flag("ReservationCtrlr.Enabled", true),
        Flag("SmartChargingCtrlr.Available", true),
        Flag("SmartChargingCtrlr.Enabled", true),
        Flag("SmartChargingCtrlr.ACPhaseSwitchingSupported", false),
        Number("SmartChargingCtrlr.Entries[ChargingProfiles]", charger.Profiles.All.Count, most: ProfileBook.Capacity),
        List("SmartChargingCtrlr.RateUnit", charger.Evses.Any(evse => evse.Rating.IsDc) ? "W" : "A,W", DataType.MemberList),
    ];

    private static ModelVariable[] Station(Controller charger) =>
    [
        .. State("ChargingStation", charger.Statuses.ConditionOf(0), charger.Evses.Max(evse => evse.Rating.Phases)),
        Fact("ChargingStation.VendorName", charger.Nameplate.Vendor, DataType.String),
        Fact("ChargingStation.Model", charger.Nameplate.Model, DataType.String),
        Fact("ChargingStation.SerialNumber", charger.Nameplate.Serial, DataType.String),
        Fact("Controller.FirmwareVersion", charger.Nameplate.Firmware, DataType.String),
    ];

    private static ModelVariable[] OfEvse(EvseController evse)
    {
        var (rating, condition) = (evse.Rating, new Condition(evse.Status, evse.Fault));
        var phases = rating.IsDc ? 0 : rating.Phases;
        return
        [
            .. State($"EVSE@{evse.Number}", condition, phases),
            .. State($"Connector@{evse.Number}/1", condition, phases),
            Fact($"Connector@{evse.Number}/1.ConnectorType", Commands201.ToConnectorType(rating.Coupler).Text, DataType.String),
            Fact($"EVSE@{evse.Number}.Power", Invariant($"{evse.Watts}"), DataType.Decimal, most: rating.MaxWatts, unit: "W"),
        ];
    }

    private static ModelVariable[] State(string component, Condition condition, int phases) =>
    [
        Flag($"{component}.Available", true),
        Flag($"{component}.Problem", condition.Fault is not null),
        Number($"{component}.SupplyPhases", phases),
        List(
            $"{component}.AvailabilityState", Statuses201.ToStatus(condition.Status).Text, DataType.OptionList,
            string.Join(',', ConnectorStatus.Known)),
    ];

    private static ModelVariable Flag(string name, bool value) => Fact(name, value ? "true" : "false", DataType.Boolean);

    private static ModelVariable Number(string name, int value, int? most = null) => Fact(name, $"{value}", DataType.Integer, most);

    private static ModelVariable List(string name, string value, DataType type, string? choices = null) =>
        Fact(name, value, type, choices: choices ?? value);

    private static ModelVariable Fact(
        string name, string value, DataType type, decimal? most = null, string? unit = null, string? choices = null) =>
        new(
            VariableKey.Parse(name)!, value,
            new() { DataType = type, MaxLimit = most, Unit = unit, ValuesList = choices, SupportsMonitoring = false });
}
