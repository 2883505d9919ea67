using System.Globalization;
using Trifase.Core;
using Trifase.Core.Commands;
using Trifase.Gateway.Translation;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V16;

namespace Trifase.Gateway.V16;

/// <summary>The domain's commands as OCPP 1.6 calls.</summary>
internal static class Commands16
{
    public static async Task<CommandResult> SendAsync(IRpcConnection rpc, StationCommand command) => command switch
    {
        StartTransactionCommand start =>
            (await rpc.CallAsync(new RemoteStartTransactionRequest { IdTag = start.Token, ConnectorId = start.Evse })).Status.ToResult(),
        StopTransactionCommand stop =>
            (await rpc.CallAsync(new RemoteStopTransactionRequest { TransactionId = ToNumber(stop.TransactionId) })).Status.ToResult(),
        UnlockCommand unlock => (await rpc.CallAsync(new UnlockConnectorRequest { ConnectorId = unlock.Evse })).Status.ToResult(),
        ResetCommand reset =>
            (await rpc.CallAsync(
                new ResetRequest { Type = reset.Type == ResetKind.Hard ? ResetType.Hard : ResetType.Soft })).Status.ToResult(),
        AvailabilityCommand availability => (await rpc.CallAsync(ToRequest(availability))).Status.ToResult(),
        ClearCacheCommand => (await rpc.CallAsync(new ClearCacheRequest())).Status.ToResult(),
        TriggerCommand trigger => (await rpc.CallAsync(ToRequest(trigger))).Status.ToResult(),
        ReadConfigurationCommand read =>
            ToResult(await rpc.CallAsync(new GetConfigurationRequest { Key = read.Keys is [] ? null : read.Keys })),
        ChangeConfigurationCommand { Attribute: not VariablePart.Actual } => throw Wording.NotIn(rpc.Version),
        ChangeConfigurationCommand change =>
            (await rpc.CallAsync(new ChangeConfigurationRequest { Key = change.Key, Value = change.Value })).Status.ToResult(),
        SetProfileCommand profile => (await rpc.CallAsync(ToRequest(profile))).Status.ToResult(),
        ClearProfileCommand clear => (await rpc.CallAsync(new ClearChargingProfileRequest { Id = clear.Id })).Status.ToResult(),

        // In this version a profile replaces its rival by itself.
        ClearRivalProfileCommand => new(CommandResult.Accepted),
        _ => await Upkeep16.SendAsync(rpc, command),
    };

    private static int ToNumber(string transactionId) => int.TryParse(transactionId, CultureInfo.InvariantCulture, out var number)
        ? number
        : throw ProblemException.Conflict("The session began under OCPP 2.x, and the station's present version cannot name it.");

    private static ChangeAvailabilityRequest ToRequest(AvailabilityCommand command) =>
        new() { ConnectorId = command.Evse ?? 0, Type = command.Operative ? AvailabilityType.Operative : AvailabilityType.Inoperative };

    private static TriggerMessageRequest ToRequest(TriggerCommand command) => new()
    {
        ConnectorId = command.Evse,
        RequestedMessage = command.Message == TriggeredMessage.LogStatusNotification
            ? MessageTrigger.DiagnosticsStatusNotification
            : new(command.Message.ToString()),
    };

    private static SetChargingProfileRequest ToRequest(SetProfileCommand profile) => new()
    {
        ConnectorId = profile.Evse,
        CsChargingProfiles = new()
        {
            ChargingProfileId = profile.Id,
            TransactionId = int.TryParse(profile.TransactionId, CultureInfo.InvariantCulture, out var number) ? number : null,
            StackLevel = profile.StackLevel,
            ChargingProfilePurpose = profile.TransactionId is null
                ? ChargingProfilePurpose.TxDefaultProfile
                : ChargingProfilePurpose.TxProfile,
            ChargingProfileKind = profile.Start is null ? ChargingProfileKind.Relative : ChargingProfileKind.Absolute,
            ChargingSchedule = new()
            {
                StartSchedule = profile.Start,
                Duration = profile.DurationSeconds,
                ChargingRateUnit = profile.Unit == RateUnit.Amps ? ChargingRateUnit.A : ChargingRateUnit.W,
                ChargingSchedulePeriod = Array.ConvertAll(profile.Periods, period =>
                    new ChargingSchedulePeriod { StartPeriod = period.FromSecond, Limit = period.Limit, NumberPhases = profile.Phases }),
            },
        },
    };

    private static CommandResult ToResult(GetConfigurationResponse response) => new(
        CommandResult.Accepted,
        Configuration: [.. (response.ConfigurationKey ?? []).Select(entry => new Setting(entry.Key, entry.Value, entry.Readonly))],
        UnknownKeys: [.. response.UnknownKey ?? []]);
}
