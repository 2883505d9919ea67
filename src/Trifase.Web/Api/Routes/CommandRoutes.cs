using System.Text.Json;
using System.Text.Json.Nodes;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Commands;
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

        station.MapPost("ocpp/{action}", async (StationCommands commands, Caller caller, string id, string action, Body<JsonObject> body) =>
            Documents.ParseLeniently(await commands.CallAsync(caller, id, action, JsonSerializer.SerializeToElement(body.Document))))
            .Is("call", "Send any call of the station's OCPP version, checked against the official schema, and get its own answer");
    }

    private static void MapCommand<TCommand>(this RouteGroupBuilder station, string name, string summary) where TCommand : DirectCommand =>
        station.MapPost($"commands/{name}", (StationCommands commands, Caller caller, string id, Body<TCommand> body) =>
            commands.SendAsync(caller, id, body.Value)).Is(StationCommands.VerbOf(typeof(TCommand)), summary);
}
