using Microsoft.AspNetCore.Components.Endpoints;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.KeyManagement;
using Microsoft.AspNetCore.Http.HttpResults;
using Trifase.Core.Access;
using Trifase.Web.Api.Routes;
using Trifase.Web.Ui.Door;
using Trifase.Web.Ui.Frame;

namespace Trifase.Web.Ui;

/// <summary>The operator's console and the driver's pages.</summary>
internal static class ConsoleServices
{
    public static IServiceCollection AddConsole(this IServiceCollection services, ConsoleOptions options)
    {
        services.AddSingleton(options).AddSingleton<Forms.Lookups>().AddScoped<Visitor>();
        services.AddSingleton<Core.Outbox.ITranslator, Translator>();

        // Before the framework's own service, which then finds the keys ready.
        services.AddHostedService<StoredKeys.Preparation>();
        services.AddRazorComponents().AddInteractiveServerComponents();
        services.AddAntiforgery(forms => forms.Cookie.Name = "trifase-form");
        services.AddDataProtection().SetApplicationName("trifase");
        services.AddOptions<KeyManagementOptions>()
            .Configure<ProtectionKeys>((keys, stored) => keys.XmlRepository = new StoredKeys(stored));
        return services;
    }

    public static void MapConsole(this WebApplication app)
    {
        var policy = PolicyFor(app.Services.GetRequiredService<ConsoleOptions>());
        app.UseWhen(context => context.GetEndpoint()?.Metadata.GetMetadata<PageMetadata>() is not null, pages => pages
            .Use((context, next) => ServePageAsync(context, next, policy)));
        app.Use((context, next) => ExplainMissingPageAsync(context, next, policy));
        app.UseAntiforgery();
        app.MapAssets();
        DoorRoutes.Map(app.MapGroup("").WithMetadata(new PageMetadata()).ExcludeFromDescription());
        app.MapRazorComponents<App>().AddInteractiveServerRenderMode().Add(endpoint =>
        {
            if (endpoint.Metadata.OfType<ComponentTypeMetadata>().Any())
                endpoint.Metadata.Add(new PageMetadata());
        });
    }

    private static string PolicyFor(ConsoleOptions options)
    {
        var tiles = options.MapTiles is { } url ? $" {new Uri(url).GetLeftPart(UriPartial.Authority)}" : "";
        return $"default-src 'self'; img-src 'self' data:{tiles}; object-src 'none'; "
            + "base-uri 'self'; form-action 'self'; frame-ancestors 'none'";
    }

    private static async Task ServePageAsync(HttpContext context, RequestDelegate next, string policy)
    {
        context.Response.OnStarting(() =>
        {
            var headers = context.Response.Headers;
            (headers.ContentSecurityPolicy, headers.XContentTypeOptions, headers.CacheControl) = (policy, "nosniff", "no-cache, no-store");
            headers["Referrer-Policy"] = "strict-origin";
            return Task.CompletedTask;
        });

        var visitor = context.RequestServices.GetRequiredService<Visitor>();
        var needsAccount = context.GetEndpoint()?.Metadata.GetMetadata<ComponentTypeMetadata>() is not null;
        if (await visitor.ArriveAsync(Arrival.Of(context)) || !needsAccount)
            await next(context);
        else
            context.Response.Redirect(await GuestRoutes.InPlaceOfAsync(context)
                ?? DoorRoutes.SignInPath(context.Request.Path + context.Request.QueryString));
    }

    private static async Task ExplainMissingPageAsync(HttpContext context, RequestDelegate next, string policy)
    {
        await next(context);
        if (context.Response is { HasStarted: false, StatusCode: StatusCodes.Status404NotFound } && context.GetEndpoint() is null
            && $"{context.Request.Headers.Accept}".Contains("text/html", StringComparison.Ordinal)
            && !context.Request.Path.StartsWithSegments(ApiRoutes.Prefix))
        {
            await ServePageAsync(context, new RazorComponentResult<MissingPage>().ExecuteAsync, policy);
        }
    }

    private sealed class PageMetadata;
}
