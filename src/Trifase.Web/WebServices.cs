using System.Net;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Storage;
using Trifase.Web.Api;
using Trifase.Web.Api.Description;
using Trifase.Web.Api.Routes;
using Trifase.Web.Ui;

namespace Trifase.Web;

public static class WebServices
{
    /// <summary>Room for a raw call as large as the largest frame.</summary>
    public const int MaxRequestBytes = 1 << 20;

    public static IServiceCollection AddTrifaseWeb(this IServiceCollection services, ConsoleOptions console) => services
        .ConfigureHttpJsonOptions(json => Documents.Configure(json.SerializerOptions))
        .AddScoped<CallerSlot>()
        .AddScoped(provider => provider.GetRequiredService<CallerSlot>().Caller!)
        .AddApiDescription()
        .AddConsole(console);

    /// <param name="isReady">Until it is true, the server answers but does not call itself healthy.</param>
    public static void MapTrifaseWeb(this WebApplication app, Func<bool> isReady)
    {
        app.UseWhen(context => context.Request.Path.StartsWithSegments(ApiRoutes.Prefix), api => api
            .UseMiddleware<ProblemResponses>()
            .UseMiddleware<KeyAuthentication>());
        foreach (var keyless in (string[])[ApiRoutes.LedgerPrefix, ApiRoutes.CallbackPrefix])
            app.UseWhen(context => context.Request.Path.StartsWithSegments(keyless), open => open.UseMiddleware<ProblemResponses>());
        app.MapApi();
        app.MapApiDescription();
        app.MapConsole();
        app.MapMethods("/healthz", ["GET", "HEAD"], async (StorageHealth storage) =>
        {
            var obstacle = !isReady() ? "Starting." : await storage.CanWriteAsync() ? null : "The database is unavailable.";
            return Results.Text($"{obstacle ?? "ok"}\n", statusCode: obstacle is null ? null : StatusCodes.Status503ServiceUnavailable);
        }).ExcludeFromDescription();
    }

    /// <summary>Keeps a path for callers on this machine and for administrators.</summary>
    public static IApplicationBuilder UseLocalOrAdministrator(this IApplicationBuilder app, PathString path) =>
        app.UseWhen(context => context.Request.Path.StartsWithSegments(path) && !IsLocal(context), remote => remote
            .UseMiddleware<ProblemResponses>()
            .UseMiddleware<KeyAuthentication>()
            .Use((context, next) =>
            {
                context.RequestServices.GetRequiredService<Caller>().Require(Permission.ManageServer);
                return next(context);
            }));

    // Behind a proxy on this machine, everybody comes from loopback.
    private static bool IsLocal(HttpContext context) =>
        context.Connection.RemoteIpAddress is { } address && IPAddress.IsLoopback(address)
        && !((string[])["Forwarded", "X-Forwarded-For", "X-Original-For", "X-Real-IP"]).Any(context.Request.Headers.ContainsKey);
}
