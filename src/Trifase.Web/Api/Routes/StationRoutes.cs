using Trifase.Core.Access;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Web.Api.Input;
using static Trifase.Web.Api.Routes.ApiRoutes;

namespace Trifase.Web.Api.Routes;

internal static class StationRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        MapStations(api.MapGroup("stations").WithTags("Stations"));
        api.MapGet("nearby-stations", (StationFinder finder, Caller caller, Query<NearbyFilter> filter) => finder.NearAsync(caller, filter))
            .WithTags("Stations").Is("listNearbyStations", "The nearest stations, with their live status and their free EVSEs");
        MapDiagnostics(api.MapGroup("").WithTags("Diagnostics"));
    }

    private static void MapStations(RouteGroupBuilder stations)
    {
        stations.MapGet("", (StationCatalog catalog, Caller caller, Query<StationFilter> filter, Query<PageRequest> page) =>
            catalog.ListAsync(caller, filter, page)).Is("listStations", "List stations by id");
        stations.MapObject<StationCatalog, StationInput, StationView>("station", "Disconnect and delete a station; its sessions stay");

        const string Connector = "{id}/evses/{evse:int}/connectors/{connector:int}";
        stations.MapPut(Connector,
            async (ConnectorCatalog catalog, Caller caller, string id, int evse, int connector, Body<ConnectorInput> body) =>
                ToResult(await catalog.PutAsync(caller, id, evse, connector, body.AsReplacementOf<ConnectorView>())))
            .Is("putConnector", "Describe a connector");
        stations.MapDelete(Connector, (ConnectorCatalog catalog, Caller caller, string id, int evse, int connector) =>
            NoContentAsync(catalog.DeleteAsync(caller, id, evse, connector)))
            .Is("deleteConnector", "Forget a connector, until the station reports it again");
    }

    private static void MapDiagnostics(RouteGroupBuilder api)
    {
        api.MapGet("overview", (NetworkOverview overview, Caller caller, Query<OverviewFilter> filter) => overview.GetAsync(caller, filter))
            .Is("getOverview", "Stations by state, connection health, power now and energy today");
        api.MapGet("stations/{id}/statuses",
            (ConnectorCatalog catalog, Caller caller, string id, Query<EvseFilter> filter, Query<Period> period, Query<PageRequest> page) =>
                catalog.HistoryAsync(caller, id, filter.Value.Evse, period, page))
            .Is("listStatuses", "A station's status history, newest first");
        api.MapGet("stations/{id}/variables",
            (DeviceModels models, Caller caller, string id, Query<SearchFilter> filter, Query<PageRequest> page) =>
            models.ListAsync(caller, id, filter.Value.Search, page)).Is("listVariables",
            "A station's device model as it was last read, by key");
        api.MapGet("stations/{id}/trace", (TraceLog log, Caller caller, string id, Query<Period> period, Query<PageRequest> page) =>
            log.ListAsync(caller, id, period, page)).Is("listTrace", "A station's raw messages without secrets, newest first");

        api.MapGet("refusals",
            (RefusalLog log, Caller caller, Query<RefusalFilter> filter, Query<Period> period, Query<PageRequest> page) =>
                log.ListAsync(caller, filter, period, page)).Is("listRefusals", "Refused connections with their reasons, newest first");
        api.MapPost("refusals/{id:long}/adopt", (StationCatalog catalog, Caller caller, long id, Body<StationInput> body) =>
            CreatedAsync(catalog.AdoptAsync(caller, id, body.AsPatchOf)))
            .Is("adoptStation", "Register an unknown station with the password it sent, or with none if it sent none");
    }
}

internal sealed record EvseFilter(int? Evse = null);
