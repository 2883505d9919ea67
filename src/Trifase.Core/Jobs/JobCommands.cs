using System.Text.Json;
using System.Text.Json.Nodes;
using Trifase.Core.Access;
using Trifase.Core.Commands;
using Trifase.Core.Monitoring;
using Trifase.Core.Trust;

namespace Trifase.Core.Jobs;

/// <summary>The commands that jobs and rules can name.</summary>
public static class JobCommands
{
    public const string RawPrefix = "ocpp/";

    private static readonly Dictionary<string, Func<JsonObject, object>> Readers = new()
    {
        ["reset"] = InputReader.Read<ResetCommand>,
        ["availability"] = InputReader.Read<AvailabilityCommand>,
        ["change-configuration"] = InputReader.Read<ChangeConfigurationCommand>,
        ["read-configuration"] = InputReader.Read<ReadConfigurationCommand>,
        ["trigger"] = InputReader.Read<TriggerCommand>,
        ["clear-cache"] = InputReader.Read<ClearCacheCommand>,
        ["unlock"] = InputReader.Read<UnlockCommand>,
        ["show-message"] = InputReader.Read<ShowMessageCommand>,
        ["clear-message"] = InputReader.Read<ClearMessageCommand>,
        ["set-monitor"] = InputReader.Read<SetMonitorCommand>,
        ["rotate-password"] = InputReader.Read<Rotation>,
        ["renew-certificate"] = InputReader.Read<Renewal>,
        ["raise-security"] = InputReader.Read<RaiseRequest>,
        ["install-certificate"] = InputReader.Read<RootInput>,
        ["start"] = InputReader.Read<StartRequest>,
        ["stop"] = InputReader.Read<StopRequest>,
    };

    public static IEnumerable<string> Names => Readers.Keys;

    /// <summary>Returns the parameters as they are stored.</summary>
    internal static string Checked(string command, JsonObject? parameters, SendableActions actions)
    {
        switch (Read(command, parameters ?? []))
        {
            case DirectCommand direct:
                direct.Validate();
                break;
            case StartRequest start:
                Check.RequiredText(start.Token, "token", 255);
                Check.Range(start.Evse, "evse", 1, int.MaxValue);
                break;
            case StopRequest { Session: null, Evse: not > 0 }:
                throw ProblemException.Invalid("Give the session to stop, or its evse.");
            case RootInput root when root is not { Type: RootKind.Server, Certificate: null }:
                Pem.Require(root.Certificate, "certificate");
                break;

            case JsonObject when !actions.Names.Contains(command[RawPrefix.Length..]):
                throw ProblemException.Invalid($"command: no version of OCPP lets a server send '{command[RawPrefix.Length..]}'.");
        }

        var stored = Documents.ToStored(parameters ?? []);
        return Redaction.HoldsSecret(stored)
            ? throw ProblemException.Invalid("parameters hold a secret, which would be stored. Send it to each station by itself.")
            : stored;
    }

    /// <summary>Whether it does no harm to send it again, not knowing if the first one arrived.</summary>
    internal static bool IsRepeatable(string command) =>
        command is "availability" or "change-configuration" or "read-configuration" or "trigger" or "clear-cache" or "clear-message"
            or "rotate-password" or "renew-certificate" or "raise-security" or "install-certificate";

    internal static async Task<CommandResult> SendAsync(
        StationCommands sender, StationSecurity security, Caller caller, string stationId, string command, string parameters) =>
        Read(command, JsonNode.Parse(parameters)!.AsObject()) switch
        {
            DirectCommand direct => await sender.SendAsync(caller, stationId, direct),
            StartRequest start => await sender.StartAsync(caller, stationId, start),
            StopRequest stop => await sender.StopAsync(caller, stationId, stop),
            Rotation => await security.RotatePasswordAsync(caller, stationId),
            Renewal => await security.RenewCertificateAsync(caller, stationId),
            RaiseRequest raise => await security.RaiseAsync(caller, stationId, raise),
            RootInput root => await security.InstallRootAsync(caller, stationId, root),
            _ => ResultOf(await sender.CallAsync(caller, stationId, command[RawPrefix.Length..], JsonElement.Parse(parameters))),
        };

    private static object Read(string command, JsonObject parameters) =>
        Readers.TryGetValue(command, out var read) ? read(parameters)
        : command.StartsWith(RawPrefix, StringComparison.Ordinal) && command[RawPrefix.Length..] is { Length: > 0 and <= 100 } action
            && action.All(char.IsAsciiLetterOrDigit) ? parameters
        : throw ProblemException.Invalid($"command must be ocpp/ and an action, or one of {string.Join(", ", Names)}.");

    /// <summary>An answer without a status is the data that was asked for.</summary>
    private static CommandResult ResultOf(string payload) => new(
        Documents.ParseLeniently(payload) is { ValueKind: JsonValueKind.Object } answer && answer.TryGetProperty("status", out var status)
            ? JsonNamingPolicy.CamelCase.ConvertName(status.ToString())
            : CommandResult.Accepted,
        RawPayload: payload);

    private sealed record Rotation;

    private sealed record Renewal;
}
