using System.Text;
using Trifase.Core;
using Trifase.Core.Commands;
using Trifase.Core.Monitoring;
using Trifase.Ocpp;
using Trifase.Ocpp.Rpc;

namespace Trifase.Gateway.Translation;

/// <summary>What sending a command takes in every version.</summary>
internal static class CommandSender
{
    public static ProblemException Offline() => new(Problem.StationOffline, "The station is offline.");

    public static async Task<CommandResult> SendAsync(ITranslation translation, StationChannel channel, StationCommand command)
    {
        if (command is TriggerCommand or PromptCertificateCommand
            or RawCommand { Action: "TriggerMessage" or "ExtendedTriggerMessage" or "GetBaseReport" or "GetReport" })
        {
            channel.NoteAskingForMessages();
        }
        try
        {
            return command switch
            {
                RawCommand raw => await CallAsync(channel, raw),
                ProbeCommand => await translation.SendAsync(channel, HarmlessCommand(channel.Wire.Version)),
                ReadConfigurationCommand read => WithoutSecrets(await ReadConfigurationAsync(translation, channel, read)),
                _ => await translation.SendAsync(channel, command),
            };
        }
        catch (RpcException invalid)
        {
            throw ProblemException.Invalid($"Not sent, as it is not valid {channel.Wire.Version}: {invalid.Message}");
        }
        catch (CallFailedException failed) when (failed.Failure == CallFailure.NotInVersion)
        {
            return command is ReadConfigurationCommand read
                ? new(CommandResult.NotSupported, failed.Message, Configuration: [], UnknownKeys: read.Keys ?? [])
                : new(CommandResult.NotSupported, failed.Message);
        }
        catch (CallFailedException failed) when (failed.Failure == CallFailure.Refused
            && command is SetProfileCommand or ClearProfileCommand or ClearRivalProfileCommand)
        {
            // Many chargers answer a form of profile that they lack with an error in place of a rejection.
            return new(
                failed.ErrorCode == nameof(RpcError.NotImplemented) ? CommandResult.NotSupported : CommandResult.Rejected,
                failed.ErrorCode);
        }
        catch (CallFailedException failed) when (IsOptional(command)
            && failed.ErrorCode is nameof(RpcError.NotImplemented) or nameof(RpcError.NotSupported))
        {
            return new(CommandResult.NotSupported, failed.ErrorCode);
        }
        catch (CallFailedException failed)
        {
            throw failed.Failure switch
            {
                CallFailure.Closed => Offline(),
                CallFailure.Busy or CallFailure.Unreachable => new ProblemException(Problem.StationSilent, failed.Message),
                CallFailure.Unanswered =>
                    new ProblemException(Problem.StationSilent, $"{failed.Message} The station may still have acted on it."),
                _ => new ProblemException(Problem.StationError, Redaction.WithoutSecrets(failed.Message)),
            };
        }
    }

    /// <summary>A station that lacks the feature may not even know the call.</summary>
    private static bool IsOptional(StationCommand command) => command is SendListCommand or ReserveCommand
        or ReadMonitorsCommand or SetMonitorCommand or ClearMonitorCommand or SetMonitoringCommand
        or ReadMessagesCommand or ShowMessageCommand or ClearMessageCommand or CustomerCommand
        or InstallCertificateCommand or ReadCertificatesCommand or DeleteCertificateCommand or PromptCertificateCommand;

    /// <summary>OCPP 1.2 has no call that only reads, but no station has this setting.</summary>
    private static StationCommand HarmlessCommand(OcppVersion version) => version == OcppVersion.V12
        ? new ChangeConfigurationCommand("TrifaseProbe", "0")
        : new ReadConfigurationCommand(["HeartbeatInterval"]);

    private static async Task<CommandResult> CallAsync(StationChannel channel, RawCommand raw)
    {
        var answer = await channel.Wire.CallAsync(raw.Action, Encoding.UTF8.GetBytes(raw.Payload));
        return new(CommandResult.Accepted, RawPayload: Encoding.UTF8.GetString(answer.Span));
    }

    /// <summary>A station limits how many keys it takes at once, and refuses more with an error.</summary>
    private static async Task<CommandResult> ReadConfigurationAsync(
        ITranslation translation, StationChannel channel, ReadConfigurationCommand read)
    {
        try
        {
            return await translation.SendAsync(channel, read);
        }
        catch (CallFailedException failed) when (failed.Failure == CallFailure.Refused && read.Keys is { Length: > 1 } keys)
        {
            var first = await ReadConfigurationAsync(translation, channel, new(keys[..(keys.Length / 2)]));
            var second = await ReadConfigurationAsync(translation, channel, new(keys[(keys.Length / 2)..]));
            return first with
            {
                Configuration = [.. first.Configuration!, .. second.Configuration!],
                UnknownKeys = [.. first.UnknownKeys!, .. second.UnknownKeys!],
            };
        }
    }

    private static CommandResult WithoutSecrets(CommandResult result) => result with
    {
        Configuration = result.Configuration?
            .Select(setting =>
                Redaction.IsSecretName(setting.Key)
                    ? setting with { Value = setting.Value is null ? null : Redaction.Mask, Facts = null }
                    : setting)
            .ToArray(),
    };
}
