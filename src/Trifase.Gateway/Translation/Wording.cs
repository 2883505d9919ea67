using System.Text.Json;
using Trifase.Core.Commands;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Ocpp;
using Trifase.Ocpp.Payloads;
using Trifase.Ocpp.Rpc;

namespace Trifase.Gateway.Translation;

/// <summary>The translations that are the same in every version.</summary>
internal static class Wording
{
    public static StationTime ToStationTime(this OcppTime time) => new(time.Clock, time.Offset);

    public static string? OrNull(this string? text) => string.IsNullOrWhiteSpace(text) ? null : text;

    public static bool IsKnown<T>(this T value) where T : struct, IOpenEnumeration<T> => T.Known.Contains(value.Text);

    /// <summary>The domain's value of the same name; null for one that the station invented.</summary>
    public static TDomain? As<TDomain>(string? text) where TDomain : struct, Enum =>
        text is not null && text.All(char.IsAsciiLetter) && Enum.TryParse<TDomain>(text, ignoreCase: true, out var value) ? value : null;

    public static string StopReason<T>(T? reason) where T : struct, IOpenEnumeration<T> =>
        reason?.Text.OrNull() is null ? "local" : reason.Value.IsKnown() ? CamelCase(reason.Value.Text) : "other";

    /// <summary>A status that OCPP does not have never passes for acceptance.</summary>
    public static CommandResult ToResult<T>(this T status, string? detail = null) where T : struct, IOpenEnumeration<T> =>
        status.IsKnown() ? new(CamelCase(status.Text), detail) : new(CommandResult.Rejected, $"The station answered '{status.Text}'.");

    /// <summary>For the one field without which a report can be put nowhere.</summary>
    public static T Require<T>(T? value, string field) where T : struct =>
        value ?? throw new RpcException(RpcError.MissingField, $"{field} is missing or is not a number.");

    public static Notice SecurityNotice(string type, string? techInfo, OcppTime time) => new(
        EventTypes.Security,
        $"Security event {type}{(techInfo.OrNull() is null ? "" : $": {techInfo}")}",
        time.ToStationTime(),
        Code: type,
        Severity: type switch
        {
            "StartupOfTheDevice" or "ResetOrReboot" or "SettingSystemTime" or "FirmwareUpdated" => Severity.Info,
            "TamperDetectionActivated" or "AttemptedReplayAttacks" or "InvalidFirmwareSignature"
                or "InvalidFirmwareSigningCertificate" => Severity.Error,
            _ => Severity.Warning,
        });

    public static CallFailedException NotIn(OcppVersion version) => new(CallFailure.NotInVersion, $"{version} has no call for that.");

    public static Notice FirmwareNotice(string status) =>
        new(EventTypes.Firmware, $"Firmware: {status}", Severity: SeverityOfProgress(status), Code: status);

    public static Notice LogUploadNotice(string status) =>
        new(EventTypes.LogUpload, $"Log upload: {status}", Severity: SeverityOfProgress(status), Code: status);

    private static Severity SeverityOfProgress(string status) =>
        status.Contains("Fail") || status is "InvalidSignature" or "BadMessage" or "PermissionDenied" or "NotSupportedOperation"
            ? Severity.Warning
            : Severity.Info;

    private static string CamelCase(string text) => JsonNamingPolicy.CamelCase.ConvertName(text);
}
