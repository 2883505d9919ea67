using Microsoft.AspNetCore.Http.HttpResults;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Storage;
using Trifase.Web.Api.Input;

namespace Trifase.Web.Api.Routes;

/// <summary>The REST API. Routes only carry requests to the application services, which do all checking.</summary>
internal static class ApiRoutes
{
    public const string Prefix = "/api/v1", LedgerPrefix = "/api/ledger", CallbackPrefix = "/api/callbacks";

    public static void MapApi(this IEndpointRouteBuilder app)
    {
        var api = app.MapGroup(Prefix);
        StationRoutes.Map(api);
        SiteRoutes.Map(api);
        CommandRoutes.Map(api);
        SecurityRoutes.Map(api);
        SessionRoutes.Map(api);
        DriverRoutes.Map(api);
        ReservationRoutes.Map(api);
        FleetRoutes.Map(api);
        JobRoutes.Map(api);
        AcceptanceRoutes.Map(api.MapGroup("").WithTags("Acceptance tests"));
        MonitoringRoutes.Map(api);
        MoneyRoutes.Map(api);
        PaymentRoutes.Map(api.MapGroup("").WithTags("Payments"));
        ConnectionRoutes.Map(api);
        ReportRoutes.Map(api);
        ImportRoutes.Map(api);
        AccessRoutes.Map(api);
        MoneyRoutes.MapPublic(app.MapGroup($"{LedgerPrefix}/{{operator}}").WithTags("CDRs"));
        PaymentRoutes.MapCallbacks(app.MapGroup(CallbackPrefix));
    }

    /// <summary>The server's address, as this request has named it.</summary>
    public static Uri OwnUrl(this HttpRequest request) => new($"{request.Scheme}://{request.Host}/");

    /// <summary>Names an operation for generated clients, and says what it does.</summary>
    public static RouteHandlerBuilder Is(this RouteHandlerBuilder route, string name, string summary) =>
        route.WithName(name).WithSummary(summary);

    /// <summary>Adds GET, PUT, PATCH and DELETE of one object.</summary>
    /// <param name="deletion">What deleting it means.</param>
    public static void MapObject<TCatalog, TInput, TView>(
        this RouteGroupBuilder group, string kind, string deletion, bool putCreates = true)
        where TCatalog : ICatalog<TInput, TView>
        where TView : class
    {
        static TCatalog CatalogOf(HttpContext http) => http.RequestServices.GetRequiredService<TCatalog>();

        var title = TitleOf(kind);
        group.MapGet("{id}", (HttpContext http, Caller caller, string id) => CatalogOf(http).GetAsync(caller, id))
            .Is($"get{title}", $"Get one {kind}");

        group.MapPut("{id}", async (HttpContext http, Caller caller, string id, Body<TInput> body) =>
            ToResult(await CatalogOf(http).PutAsync(caller, id, _ => body.AsReplacementOf<TView>())))
            .Is($"put{title}", $"{(putCreates ? "Create or replace" : "Replace")} the {kind}; fields left out take their defaults");

        group.MapPatch("{id}", async (HttpContext http, Caller caller, string id, Body<TInput> body) =>
            (await CatalogOf(http).PutAsync(
                caller, id, present => body.AsPatchOf(present ?? throw ProblemException.NotFound(kind, id)))).View)
            .Is($"patch{title}", $"Change the given fields of the {kind}");

        group.MapDelete("{id}", (HttpContext http, Caller caller, string id) => NoContentAsync(CatalogOf(http).DeleteAsync(caller, id)))
            .Is($"delete{title}", deletion);
    }

    /// <summary>Adds a list that is searched by words, and the routes of its objects.</summary>
    public static void MapCatalog<TCatalog, TInput, TView>(this RouteGroupBuilder group, string kind, string deletion)
        where TCatalog : ISearchableCatalog<TInput, TView>
        where TView : class
    {
        group.MapGet("", (HttpContext http, Caller caller, Query<SearchFilter> filter, Query<PageRequest> page) =>
            http.RequestServices.GetRequiredService<TCatalog>().ListAsync(caller, filter.Value.Search, page))
            .Is($"list{TitleOf(kind)}s", $"List {kind}s by id");
        group.MapObject<TCatalog, TInput, TView>(kind, deletion);
    }

    /// <summary>Adds GET and PATCH of settings that each operator has once.</summary>
    public static void MapSettings<TCatalog, T>(this RouteGroupBuilder group, string kind, string summary)
        where TCatalog : SettingsCatalog<T>
        where T : class
    {
        group.MapGet("", (HttpContext http, Caller caller) => http.RequestServices.GetRequiredService<TCatalog>().GetAsync(caller))
            .Is($"get{TitleOf(kind)}", summary);
        group.MapPatch("", async (HttpContext http, Caller caller, Body<T> body) =>
                (await http.RequestServices.GetRequiredService<TCatalog>().PutAsync(caller, "", present => body.AsPatchOf(present!))).View)
            .Is($"patch{TitleOf(kind)}", $"Change the given {kind}");
    }

    public static Results<Ok<TView>, Created<TView>> ToResult<TView>(Saved<TView> saved) =>
        saved.Created ? TypedResults.Created((string?)null, saved.View) : TypedResults.Ok(saved.View);

    public static async Task<Created<TView>> CreatedAsync<TView>(Task<TView> creation) =>
        TypedResults.Created((string?)null, await creation);

    public static async Task<NoContent> NoContentAsync(Task work)
    {
        await work;
        return TypedResults.NoContent();
    }

    private static string TitleOf(string kind) => string.Concat(kind.Split(' ').Select(word => char.ToUpperInvariant(word[0]) + word[1..]));
}

/// <param name="Search">Words of the id or the name, in any case and with or without accents.</param>
internal sealed record SearchFilter(string? Search = null);
