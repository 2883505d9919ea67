using System.Globalization;
using System.Text.RegularExpressions;

namespace Trifase.Ocpp.V201;

/// <summary>
/// A variable of the device model as one piece of text: <c>Component[instance]@evse/connector.Variable[instance]</c>, of which only
/// the two names are needed, as in <c>OCPPCommCtrlr.HeartbeatInterval</c> or <c>EVSE@1.Power</c>.
/// </summary>
public sealed partial record VariableKey(Component Component, Variable Variable)
{
    /// <summary>The 1.6 configuration keys that have a variable of the same meaning.</summary>
    public static IReadOnlyDictionary<string, string> OfConfigurationKey { get; } =
        new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase)
        {
            ["AllowOfflineTxForUnknownId"] = "AuthCtrlr.OfflineTxForUnknownIdEnabled",
            ["AuthorizationCacheEnabled"] = "AuthCacheCtrlr.Enabled",
            ["AuthorizeRemoteTxRequests"] = "AuthCtrlr.AuthorizeRemoteStart",
            ["ChargeProfileMaxStackLevel"] = "SmartChargingCtrlr.ProfileStackLevel",
            ["ChargingScheduleAllowedChargingRateUnit"] = "SmartChargingCtrlr.RateUnit",
            ["ClockAlignedDataInterval"] = "AlignedDataCtrlr.Interval",
            ["ConnectionTimeOut"] = "TxCtrlr.EVConnectionTimeOut",
            ["HeartbeatInterval"] = "OCPPCommCtrlr.HeartbeatInterval",
            ["LocalAuthListEnabled"] = "LocalAuthListCtrlr.Enabled",
            ["LocalAuthorizeOffline"] = "AuthCtrlr.LocalAuthorizeOffline",
            ["LocalPreAuthorize"] = "AuthCtrlr.LocalPreAuthorize",
            ["MaxEnergyOnInvalidId"] = "TxCtrlr.MaxEnergyOnInvalidId",
            ["MeterValuesAlignedData"] = "AlignedDataCtrlr.Measurands",
            ["MeterValueSampleInterval"] = "SampledDataCtrlr.TxUpdatedInterval",
            ["MeterValuesSampledData"] = "SampledDataCtrlr.TxUpdatedMeasurands",
            ["ResetRetries"] = "OCPPCommCtrlr.ResetRetries",
            ["SendLocalListMaxLength"] = "LocalAuthListCtrlr.ItemsPerMessage",
            ["StopTransactionOnEVSideDisconnect"] = "TxCtrlr.StopTxOnEVSideDisconnect",
            ["StopTransactionOnInvalidId"] = "TxCtrlr.StopTxOnInvalidId",
            ["StopTxnAlignedData"] = "AlignedDataCtrlr.TxEndedMeasurands",
            ["StopTxnSampledData"] = "SampledDataCtrlr.TxEndedMeasurands",
            ["TransactionMessageAttempts"] = "OCPPCommCtrlr.MessageAttempts[TransactionEvent]",
            ["TransactionMessageRetryInterval"] = "OCPPCommCtrlr.MessageAttemptInterval[TransactionEvent]",
            ["UnlockConnectorOnEVSideDisconnect"] = "OCPPCommCtrlr.UnlockOnEVSideDisconnect",
            ["WebSocketPingInterval"] = "OCPPCommCtrlr.WebSocketPingInterval",
        };

    /// <summary>Reads that form, or a 1.6 key that has a counterpart. Otherwise null.</summary>
    public static VariableKey? Parse(string text)
    {
        var match = Form().Match(OfConfigurationKey.GetValueOrDefault(text, text));
        string? Part(string name) => match.Groups[name].Success ? match.Groups[name].Value : null;
        int? Number(string name) => Part(name) is { } digits ? int.Parse(digits, CultureInfo.InvariantCulture) : null;

        var evse = Number("evse") is { } id ? new Evse { Id = id, ConnectorId = Number("connector") } : null;
        return !match.Success ? null : new(
            new() { Name = Part("component")!, Instance = Part("componentInstance"), Evse = evse },
            new() { Name = Part("variable")!, Instance = Part("variableInstance") });
    }

    /// <summary>Names in the device model ignore letter case.</summary>
    public bool Matches(VariableKey other) => ToString().Equals(other.ToString(), StringComparison.OrdinalIgnoreCase);

    public override string ToString()
    {
        static string Bracketed(string? instance) => instance is null ? "" : $"[{instance}]";

        var place = Component.Evse is { } evse ? $"@{evse.Id}{(evse.ConnectorId is { } connector ? $"/{connector}" : "")}" : "";
        return $"{Component.Name}{Bracketed(Component.Instance)}{place}.{Variable.Name}{Bracketed(Variable.Instance)}";
    }

    [GeneratedRegex("""
        ^(?<component>[^\[\]@]+) (\[(?<componentInstance>[^\]]*)\])? (@(?<evse>[0-9]{1,9}) (/(?<connector>[0-9]{1,9}))?)?
        \. (?<variable>[^\[\].]+) (\[(?<variableInstance>[^\]]*)\])?\z
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Form();
}
