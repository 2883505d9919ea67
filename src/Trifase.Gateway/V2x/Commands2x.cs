using Trifase.Core.Commands;
using Trifase.Core.Drivers;
using Trifase.Gateway.Translation;
using Trifase.Ocpp.Payloads;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V21;

namespace Trifase.Gateway.V2x;

/// <summary>The domain's commands as OCPP 2.x calls.</summary>
internal static class Commands2x
{
    public static async Task<CommandResult> SendAsync(StationChannel channel, StationCommand command)
    {
        var rpc = channel.Rpc;
        switch (command)
        {
            case StartTransactionCommand start:
                var started = await rpc.CallAsync(ToRequest(start));
                return Result(started.Status, started.StatusInfo);
            case StopTransactionCommand stop:
                var stopped = await rpc.CallAsync(new RequestStopTransactionRequest { TransactionId = stop.TransactionId });
                return Result(stopped.Status, stopped.StatusInfo);
            case UnlockCommand unlock:
                var unlocked = await rpc.CallAsync(new UnlockConnectorRequest { EvseId = unlock.Evse, ConnectorId = unlock.Connector });
                return Result(unlocked.Status, unlocked.StatusInfo);
            case ResetCommand reset:
                var resetting = await rpc.CallAsync(
                    new ResetRequest { Type = reset.Type == ResetKind.Hard ? ResetType.Immediate : ResetType.OnIdle });
                return Result(resetting.Status, resetting.StatusInfo);
            case AvailabilityCommand availability:
                var changed = await rpc.CallAsync(ToRequest(availability));
                return Result(changed.Status, changed.StatusInfo);
            case ClearCacheCommand:
                var cleared = await rpc.CallAsync(new ClearCacheRequest());
                return Result(cleared.Status, cleared.StatusInfo);
            case TriggerCommand trigger:
                var triggered = await rpc.CallAsync(ToRequest(trigger));
                return Result(triggered.Status, triggered.StatusInfo);
            case ReadConfigurationCommand read:
                return await (read.Keys is null or []
                    ? Configuration2x.ReadAllAsync(channel, read.Full)
                    : Configuration2x.ReadAsync(channel, read.Keys));
            case ChangeConfigurationCommand change:
                return await Configuration2x.ChangeAsync(rpc, change);
            case SetProfileCommand profile:
                return await Profiles2x.SetAsync(rpc, profile);
            case ClearProfileCommand clear:
                return await Profiles2x.ClearAsync(rpc, clear.Id);
            case ClearRivalProfileCommand rival:
                return await Profiles2x.ClearRivalAsync(rpc, rival.Profile);
            case AllowDischargeCommand allow:
                return await Profiles2x.AllowDischargeAsync(rpc, allow);

            case ShowCostCommand cost:
                await rpc.CallAsync(new CostUpdatedRequest { TransactionId = cost.TransactionId, TotalCost = cost.Cost });
                return new(CommandResult.Accepted);
            case SupportedLimitsCommand:
                return await Limits2x.SupportedAsync(channel);

            case PromptSessionCommand prompt:
                return await Limits2x.PromptAsync(rpc, prompt);

            default:
                return await (Device2x.Send(channel, command) ?? Security2x.Send(channel, command) ?? Upkeep2x.SendAsync(rpc, command));
        }
    }

    public static CommandResult Result<T>(T status, StatusInfo? info) where T : struct, IOpenEnumeration<T> =>
        status.ToResult(info is null ? null : $"{info.ReasonCode} {info.AdditionalInfo}".Trim());

    /// <summary>A station compares the type too, when the same card comes again.</summary>
    public static IdToken ToIdToken(string token, TokenType type) => new()
    {
        Value = token,
        Type = type switch
        {
            TokenType.Rfid => "ISO14443",
            TokenType.MacAddress => "MacAddress",
            TokenType.Emaid => "eMAID",
            TokenType.KeyCode => "KeyCode",
            _ => "Central",
        },
    };

    public static IdToken? ToGroupToken(string? groupId) => Tokens2x.ToGroupToken(groupId is null ? null : Group.TagOf(groupId));

    private static RequestStartTransactionRequest ToRequest(StartTransactionCommand start) => new()
    {
        RemoteStartId = Random.Shared.Next(1, int.MaxValue),
        EvseId = start.Evse,
        GroupIdToken = ToGroupToken(start.GroupId),
        IdToken = ToIdToken(start.Token, start.TokenType),
    };

    private static ChangeAvailabilityRequest ToRequest(AvailabilityCommand command) => new()
    {
        OperationalStatus = command.Operative ? OperationalStatus.Operative : OperationalStatus.Inoperative,
        Evse = command.Evse is > 0 and var id ? new() { Id = id } : null,
    };

    // A status can only be asked of one connector.
    private static TriggerMessageRequest ToRequest(TriggerCommand command) => new()
    {
        RequestedMessage = new(command.Message.ToString()),
        Evse = command.Evse is > 0 and var id
            ? new() { Id = id, ConnectorId = command.Message == TriggeredMessage.StatusNotification ? 1 : null }
            : null,
    };
}
