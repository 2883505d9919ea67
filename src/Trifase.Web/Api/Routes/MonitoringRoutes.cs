using Trifase.Core.Access;
using Trifase.Core.Monitoring;
using Trifase.Core.Storage;
using Trifase.Web.Api.Input;

namespace Trifase.Web.Api.Routes;

internal static class MonitoringRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var monitoring = api.MapGroup("").WithTags("Monitoring");
        MapEvents(monitoring);
        MapRules(monitoring);
        monitoring.MapGet(
            "health", (Uptimes uptimes, Caller caller, Query<HealthFilter> filter, Query<Period> period, Query<PageRequest> page) =>
            uptimes.ListAsync(caller, filter, period, page)).Is("listHealth",
            "Each station's health in both directions, and its EVSEs' uptime");
        monitoring.MapGet("stations/{id}/health", (Uptimes uptimes, Caller caller, string id, Query<Period> period) =>
            uptimes.OfStationAsync(caller, id, period)).Is("getHealth", "One station's health, and its EVSEs' uptime");

        api.MapGroup("settings").WithTags("Operators").MapSettings<NetworkSettingsCatalog, NetworkSettings>(
            "settings", "The operator's times for health, reservations and retention");
    }

    private static void MapEvents(RouteGroupBuilder api)
    {
        var events = api.MapGroup("events");
        events.MapGet("", (EventLog log, Caller caller, Query<EventFilter> filter, Query<Period> period, Query<PageRequest> page) =>
            log.ListAsync(caller, filter, period, page)).Is("listEvents", "List events, newest first");
        events.MapGet("{id}", (EventLog log, Caller caller, string id) => log.GetAsync(caller, id)).Is("getEvent", "Get one event");
        events.MapPatch("{id}", (EventLog log, Caller caller, string id, Body<EventHandling> body) =>
            log.HandleAsync(caller, id, body.AsPatchOf))
            .Is("handleEvent", "Acknowledge it, assign it, or add a note");
        events.MapPost("acknowledge", (EventLog log, Caller caller, Body<EventFilter> body) => log.AcknowledgeAsync(caller, body.Value))
            .Is("acknowledgeEvents", "Acknowledge up to 5,000 open events that match");
        api.MapGet("event-types", () => EventDefinitions.BuiltIn).Is("listEventTypes", "Every type, with its own severity and remedy");
        api.MapGroup("event-definitions")
            .MapCatalog<EventDefinitions, EventDefinitionInput, EventDefinitionView>(
                "event definition", "Go back to the built-in severity and remedy");
    }

    private static void MapRules(RouteGroupBuilder api)
    {
        api.MapGroup("rules").MapCatalog<RuleCatalog, RuleInput, RuleView>("rule", "Delete a rule");
        api.MapGet(
            "rule-runs", (RuleCatalog rules, Caller caller, Query<RuleRunFilter> filter, Query<Period> period, Query<PageRequest> page) =>
            rules.RunsAsync(caller, filter, period, page)).Is("listRuleRuns", "What the rules made of each event, newest first");
        api.MapGroup("maintenance-windows")
            .MapCatalog<MaintenanceCatalog, MaintenanceInput, MaintenanceView>("maintenance window", "End it at once");
    }
}
