using System.Text.Json;
using System.Text.Json.Nodes;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Commands;
using Trifase.Core.Stations;
using Trifase.Core.Trust;
using Trifase.Web.Api.Input;

namespace Trifase.Web.Api.Routes;

internal static class CommandRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var station = api.MapGroup("stations/{id}").WithTags("Commands").WithDescription(
            "Waits for the station's answer. 409: it is offline. 502: it answered with an error. "
            + "504: it did not answer, and may have acted.");
        station.MapPost("commands/start", (StationCommands commands, Caller caller, string id, Body<StartRequest> body) =>
            commands.StartAsync(caller, id, body.Value)).Is("start", "Start a session for a token");
        station.MapPost("commands/stop", (StationCommands commands, Caller caller, string id, Body<StopRequest> body) =>
            commands.StopAsync(caller, id, body.Value)).Is("stop", "Stop a session");
        station.MapCommand<UnlockCommand>("unlock", "Release a connector's cable");
        station.MapCommand<ResetCommand>("reset", "Restart the station");
        station.MapCommand<AvailabilityCommand>("availability", "Take the station or an EVSE out of service, or put it back");
        station.MapCommand<ClearCacheCommand>("clear-cache", "Make the station forget the tokens that it has cached");
        station.MapCommand<TriggerCommand>("trigger", "Have the station send a message");
        station.MapCommand<ReadConfigurationCommand>("read-configuration", "Read some settings, or all");
        station.MapCommand<ChangeConfigurationCommand>("change-configuration", "Change one setting");
        MapDevice(station);
        MapSecurity(station);

        station.MapPost("ocpp/{action}", async (StationCommands commands, Caller caller, string id, string action, Body<JsonObject> body) =>
            Documents.ParseLeniently(await commands.CallAsync(caller, id, action, JsonSerializer.SerializeToElement(body.Document))))
            .Is("call", "Send any call of the station's OCPP version, checked against the official schema, and get its own answer");
    }

    private static void MapDevice(RouteGroupBuilder station)
    {
        station.MapCommand<ReadMonitorsCommand>("read-monitors", "List what the station watches");
        station.MapCommand<SetMonitorCommand>("set-monitor", "Have the station watch a variable");
        station.MapCommand<ClearMonitorCommand>("clear-monitor", "Remove a monitor");
        station.MapCommand<SetMonitoringCommand>("set-monitoring", "Choose which monitors are active, and which of them report");
        station.MapCommand<ReadMessagesCommand>("read-messages", "List the texts on its display");
        station.MapCommand<ShowMessageCommand>("show-message", "Put a text on its display");
        station.MapCommand<ClearMessageCommand>("clear-message", "Take a text off its display");
        station.MapCommand<SetNetworkProfileCommand>("set-network-profile", "Store a way to reach a server");
        station.MapPost("commands/customer-information", (StationCommands commands, Caller caller, string id, Body<CustomerRequest> body) =>
            commands.AskAboutCustomerAsync(caller, id, body.Value)).Is("customerInformation",
            "Read, and also erase, what it holds on a customer");
        station.MapPost("variables/refresh", (DeviceModels models, Caller caller, string id) => models.RefreshAsync(caller, id))
            .Is("refreshVariables", "Read all that the station says of itself, and keep it");
    }

    private static void MapSecurity(RouteGroupBuilder station)
    {
        station.MapPost("commands/rotate-password", (StationSecurity security, Caller caller, string id) =>
            security.RotatePasswordAsync(caller, id))
            .Is("rotatePassword", "Give the station a new password. The old one works until it has used that");
        station.MapPost("commands/raise-security", (StationSecurity security, Caller caller, string id, Body<RaiseRequest> body) =>
            security.RaiseAsync(caller, id, body.Value)).Is("raiseSecurity",
            "Move the station to a higher security profile, with all that takes");
        station.MapPost("commands/renew-certificate", (StationSecurity security, Caller caller, string id) =>
            security.RenewCertificateAsync(caller, id))
            .Is("renewCertificate", "Have the station make a new key, and sign a certificate for it");
        station.MapPost("commands/install-certificate", (StationSecurity security, Caller caller, string id, Body<RootInput> body) =>
            security.InstallRootAsync(caller, id, body.Value)).Is("installCertificate", "Have the station trust a root");
        station.MapCommand<ReadCertificatesCommand>("read-certificates", "List the roots that it trusts");
        station.MapCommand<DeleteCertificateCommand>("delete-certificate", "Have it forget a root");
    }

    private static void MapCommand<TCommand>(this RouteGroupBuilder station, string name, string summary) where TCommand : DirectCommand =>
        station.MapPost($"commands/{name}", (StationCommands commands, Caller caller, string id, Body<TCommand> body) =>
            commands.SendAsync(caller, id, body.Value)).Is(StationCommands.VerbOf(typeof(TCommand)), summary);
}
