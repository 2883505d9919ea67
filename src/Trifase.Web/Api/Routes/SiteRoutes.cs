using Trifase.Core.Access;
using Trifase.Core.Charging;
using Trifase.Core.Sessions;
using Trifase.Core.Sites;
using Trifase.Core.Storage;
using Trifase.Web.Api.Input;
using static Trifase.Web.Api.Routes.ApiRoutes;

namespace Trifase.Web.Api.Routes;

internal static class SiteRoutes
{
    private const string Tag = "Smart charging";

    public static void Map(RouteGroupBuilder api)
    {
        api.MapGroup("sites").WithTags("Sites")
            .MapCatalog<SiteCatalog, SiteInput, SiteView>("site", "Delete a site that nothing refers to");

        MapLive(api.MapGroup("sites/{id}").WithTags(Tag));
        MapHistory(api.MapGroup("sites/{id}").WithTags(Tag));
        MapSession(api.MapGroup("sessions/{id}").WithTags(Tag));

        var limits = api.MapGroup("grid-limits").WithTags(Tag);
        limits.MapGet("", (GridLimitCatalog catalog, Caller caller, Query<GridLimitFilter> filter, Query<PageRequest> page) =>
            catalog.ListAsync(caller, filter, page)).Is("listGridLimits", "List the grid's limits by id");
        limits.MapObject<GridLimitCatalog, GridLimitInput, GridLimitView>("grid limit", "Lift a grid limit");
    }

    private static void MapLive(RouteGroupBuilder site)
    {
        site.MapGet("load", (SiteLoads loads, Caller caller, string id) => loads.LoadAsync(caller, id))
            .Is("getLoad", "The current on each circuit and outlet now, with the reasons");
        site.MapGet("plan", (SiteLoads loads, Caller caller, string id) => loads.PlanAsync(caller, id))
            .Is("getPlan", "What the cars that are there are expected to draw");
        site.MapGet("queue", (SiteLoads loads, Caller caller, string id) => loads.QueueAsync(caller, id))
            .Is("getQueue", "The cars that wait, the next to start first");
        site.MapGet("free-outlets", (SiteLoads loads, Caller caller, string id, Query<CarFilter> car) =>
            loads.AdviseAsync(caller, id, car.Value.Phases))
            .Is("listFreeOutlets", "Where to plug in, the best for the lines' balance first");
        site.MapPost("meter", (SiteLoads loads, Caller caller, string id, Body<BuildingReading> body) =>
            NoContentAsync(loads.ReadBuildingAsync(caller, id, body.Value))).Is("reportBuilding", "Report a building's own load");
    }

    private static void MapHistory(RouteGroupBuilder site)
    {
        site.MapGet("load/history", (SiteHistory history, Caller caller, string id, Query<Period> period, Query<PageRequest> page) =>
            history.LoadsAsync(caller, id, period, page))
            .Is("listLoads", "The load, sampled each minute and kept if it differs, newest first");
        site.MapGet("plan/history", (SiteHistory history, Caller caller, string id, Query<Period> period, Query<PageRequest> page) =>
            history.PlansAsync(caller, id, period, page)).Is("listPlans", "The plan of each quarter of an hour, newest first");
        site.MapGet("queue/history", (SiteHistory history, Caller caller, string id, Query<Period> period, Query<PageRequest> page) =>
            history.QueuesAsync(caller, id, period, page))
            .Is("listQueues", "The queue, sampled each minute and kept if it differs, newest first");
        site.MapGet("decisions",
            (SiteHistory history, Caller caller, string id, Query<DecisionFilter> filter, Query<Period> period, Query<PageRequest> page) =>
                history.DecisionsAsync(caller, id, filter, period, page))
            .Is("listDecisions", "Each change of an outlet's current or reason, newest first");
    }

    private static void MapSession(RouteGroupBuilder session)
    {
        session.MapGet("charging", (SessionCharging charging, Caller caller, string id) => charging.GetAsync(caller, id))
            .Is("getCharging", "What is wanted of a session, what it gets, and why");
        session.MapPatch("charging", (SessionCharging charging, Caller caller, string id, Body<ChargingWishes> body) =>
            charging.ChangeAsync(caller, id, body.AsPatchOf))
            .Is("patchCharging", "State a departure and an amount; pause, resume, cap or rank a session");
    }
}

/// <param name="Phases">On which the car can draw; 3 by default.</param>
internal sealed record CarFilter(int? Phases = null);
