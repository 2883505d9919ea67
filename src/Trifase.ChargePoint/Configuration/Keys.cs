using Trifase.Ocpp.V201;
using static Trifase.ChargePoint.Configuration.SettingType;

namespace Trifase.ChargePoint.Configuration;

/// <summary>Every setting, with its default.</summary>
internal static class Keys
{
    public const int MostItemsPerCall = 100;

    private static readonly List<Setting> Known = [];

    // Authorisation
    public static readonly Setting AuthorizeRemoteStart = Writable("AuthorizeRemoteTxRequests", Flag, "false");
    public static readonly Setting LocalAuthorizeOffline = Writable("LocalAuthorizeOffline", Flag, "true");
    public static readonly Setting LocalPreAuthorize = Writable("LocalPreAuthorize", Flag, "false");
    public static readonly Setting AllowUnknownOffline = Writable("AllowOfflineTxForUnknownId", Flag, "false");
    public static readonly Setting CacheEnabled = Writable("AuthorizationCacheEnabled", Flag, "true");
    public static readonly Setting LocalListEnabled = Writable("LocalAuthListEnabled", Flag, "true");

    // Sessions
    public static readonly Setting ConnectionTimeout = Writable("ConnectionTimeOut", Seconds, "60", least: 1);
    public static readonly Setting StopOnUnplug = Writable("StopTransactionOnEVSideDisconnect", Flag, "true");
    public static readonly Setting UnlockOnUnplug = Writable("UnlockConnectorOnEVSideDisconnect", Flag, "true");
    public static readonly Setting StopOnInvalidToken = Writable("StopTransactionOnInvalidId", Flag, "true");
    public static readonly Setting MaxEnergyOnInvalidToken = Writable("MaxEnergyOnInvalidId", Count, "0");

    // Readings
    public static readonly Setting SampleInterval = Writable("MeterValueSampleInterval", Seconds, "60");
    public static readonly Setting SampledData = Writable("MeterValuesSampledData", SettingType.Measurands, Hardware.Measurands.Energy);
    public static readonly Setting AlignedInterval = Writable("ClockAlignedDataInterval", Seconds, "0", most: 86_400);
    public static readonly Setting AlignedData = Writable("MeterValuesAlignedData", SettingType.Measurands, Hardware.Measurands.Energy);
    public static readonly Setting StartData = Writable("SampledDataCtrlr.TxStartedMeasurands", SettingType.Measurands, "");
    public static readonly Setting StopSampledData = Writable("StopTxnSampledData", SettingType.Measurands, "");
    public static readonly Setting StopAlignedData = Writable("StopTxnAlignedData", SettingType.Measurands, "");
    public static readonly Setting StopSampleInterval = Writable("SampledDataCtrlr.TxEndedInterval", Seconds, "0");
    public static readonly Setting StopAlignedInterval = Writable("AlignedDataCtrlr.TxEndedInterval", Seconds, "0", most: 86_400);

    // The link
    public static readonly Setting HeartbeatInterval = Writable("HeartbeatInterval", Seconds, "300", least: 1);
    public static readonly Setting MessageAttempts = Writable("TransactionMessageAttempts", Count, "10", least: 1, most: 1000);
    public static readonly Setting MessageRetryInterval = Writable("TransactionMessageRetryInterval", Seconds, "30", most: 3600);
    public static readonly Setting MessageTimeout = Writable("OCPPCommCtrlr.MessageTimeout[Default]", Seconds, "30", least: 1, most: 3600);
    public static readonly Setting OfflineThreshold = Writable("OCPPCommCtrlr.OfflineThreshold", Seconds, "60");
    public static readonly Setting BackOffMinimum = Writable("OCPPCommCtrlr.RetryBackOffWaitMinimum", Seconds, "1", least: 1, most: 3600);
    public static readonly Setting BackOffRandomRange = Writable("OCPPCommCtrlr.RetryBackOffRandomRange", Seconds, "1", most: 3600);
    public static readonly Setting BackOffDoublings = Writable("OCPPCommCtrlr.RetryBackOffRepeatTimes", Count, "4", most: 10);
    public static readonly Setting PingInterval = Add(Named("WebSocketPingInterval", Seconds, "60") with { NeedsRestart = true });
    public static readonly Setting ResetRetries = Writable("ResetRetries", Count, "2", most: 100);

    // The device; the nameplate gives these their values.
    public static readonly Setting PhaseRotation = Writable("ConnectorPhaseRotation", Rotations, "");
    public static readonly Setting ConnectorCount = Fixed("NumberOfConnectors", null, Count, "");
    public static readonly Setting RateUnits = Fixed("ChargingScheduleAllowedChargingRateUnit", null, Text, "");
    public static readonly Setting PhaseSwitch = Fixed("ConnectorSwitch3to1PhaseSupported", "SmartChargingCtrlr.Phases3to1", Flag, "");

    public static readonly IReadOnlyList<Setting> All =
    [
        .. Known,
        Fixed(
            "SupportedFeatureProfiles", null, Text,
            "Core,FirmwareManagement,LocalAuthListManagement,Reservation,SmartCharging,RemoteTrigger"),
        Fixed("GetConfigurationMaxKeys", "DeviceDataCtrlr.ItemsPerMessage[GetVariables]", Count, $"{MostItemsPerCall}"),
        Fixed("LocalAuthListMaxLength", null, Count, $"{LocalList.Capacity}"),
        Fixed("SendLocalListMaxLength", "LocalAuthListCtrlr.ItemsPerMessage", Count, $"{LocalList.MostPerUpdate}"),
        Fixed("ReserveConnectorZeroSupported", "ReservationCtrlr.NonEvseSpecific", Flag, "true"),
        Fixed("ChargeProfileMaxStackLevel", "SmartChargingCtrlr.ProfileStackLevel", Count, $"{ProfileRules.HighestStackLevel}"),
        Fixed("ChargingScheduleMaxPeriods", "SmartChargingCtrlr.PeriodsPerSchedule", Count, $"{ProfileRules.MostPeriods}"),
        Fixed("MaxChargingProfilesInstalled", null, Count, $"{ProfileBook.Capacity}"),
        Fixed("SupportedFileTransferProtocols", "OCPPCommCtrlr.FileTransferProtocols", Text, "FTP,FTPS,HTTP,HTTPS"),
    ];

    private static Setting Writable(string name, SettingType type, string value, int least = 0, int most = 7 * 86_400) =>
        Add(Named(name, type, value) with { Least = least, Most = most });

    private static Setting Fixed(string key, string? variable, SettingType type, string value) =>
        Add(new(key, variable, type, value) { IsReadOnly = true });

    /// <param name="name">A 1.6 key, or a variable that only 2.0.1 has.</param>
    private static Setting Named(string name, SettingType type, string value) => name.Contains('.')
        ? new(null, name, type, value)
        : new(name, VariableKey.OfConfigurationKey.GetValueOrDefault(name), type, value);

    private static Setting Add(Setting setting)
    {
        Known.Add(setting);
        return setting;
    }
}
