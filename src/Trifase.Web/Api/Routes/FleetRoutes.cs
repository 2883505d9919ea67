using Trifase.Core.Access;
using Trifase.Core.Fleet;
using Trifase.Core.Storage;
using Trifase.Web.Api.Input;
using static Trifase.Web.Api.Routes.ApiRoutes;

namespace Trifase.Web.Api.Routes;

internal static class FleetRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        api.MapGroup("station-groups").WithTags("Jobs")
            .MapCatalog<StationGroupCatalog, StationGroupInput, StationGroupView>("station group", "Delete a group that nothing uses");
        MapLists(api.MapGroup("").WithTags("Local lists"));
        MapConfiguration(api.MapGroup("").WithTags("Configuration"));
    }

    private static void MapLists(RouteGroupBuilder api)
    {
        api.MapGroup("local-lists")
            .MapCatalog<LocalListCatalog, LocalListInput, LocalListView>("local list", "Take its tokens off its stations");
        api.MapGet("station-lists", (LocalListCatalog lists, Caller caller, Query<SearchFilter> filter, Query<PageRequest> page) =>
            lists.OfStationsAsync(caller, filter.Value.Search, page)).Is("listStationLists", "How each station's local list stands");
        api.MapGet("stations/{id}/local-list", (LocalListCatalog lists, Caller caller, string id) => lists.OfStationAsync(caller, id))
            .Is("getStationList", "Its list's version and size, and what did not fit");
        api.MapPost("stations/{id}/local-list/resend", (LocalListCatalog lists, Caller caller, string id) =>
            NoContentAsync(lists.ResendAsync(caller, id)))
            .Is("resendList", "Have its whole list sent again");
    }

    private static void MapConfiguration(RouteGroupBuilder api)
    {
        api.MapGroup("templates")
            .MapCatalog<TemplateCatalog, TemplateInput, TemplateView>("template", "Delete it. The stations keep their values");
        api.MapGet("drift", (TemplateCatalog templates, Caller caller, Query<SearchFilter> filter, Query<PageRequest> page) =>
            templates.DriftAsync(caller, filter.Value.Search, page)).Is("listDrift", "The stations that differ from their templates");
        api.MapGet("stations/{id}/drift", (TemplateCatalog templates, Caller caller, string id) => templates.OfStationAsync(caller, id))
            .Is("getDrift", "Where it differs from its templates, and why");
        api.MapPost("stations/{id}/drift/check", (TemplateCatalog templates, Caller caller, string id) =>
            NoContentAsync(templates.RecheckAsync(caller, id)))
            .Is("checkDrift", "Have its templates applied again");

        api.MapGroup("quirks").MapCatalog<QuirkCatalog, QuirkSetInput, QuirkSetView>("quirk set", "Delete a set of quirks");
        api.MapGet("built-in-quirks", () => QuirkCatalog.BuiltIn)
            .Is("listBuiltInQuirks", "Those that apply where the operator has set none");
        api.MapGet("stations/{id}/quirks", (QuirkCatalog quirks, Caller caller, string id) => quirks.OfStationAsync(caller, id))
            .Is("getStationQuirks", "The quirks that are in force for it");
    }
}
