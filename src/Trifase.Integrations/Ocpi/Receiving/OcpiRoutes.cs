using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Trifase.Core;
using Trifase.Core.Roaming;

namespace Trifase.Integrations.Ocpi;

/// <summary>OCPI 2.2.1 as a charge point operator. A partner's token tells whose partner it is.</summary>
public static class OcpiRoutes
{
    private const string Root = $"ocpi/{OcpiJson.Version}";

    public static void MapOcpi(this IEndpointRouteBuilder app)
    {
        Map<PartnerHandshake>(app, "GET", PartnerState.VersionsPath, isFunctional: false, answer: (_, call) =>
            Task.FromResult<object?>(new OcpiVersion[] { new(OcpiJson.Version, $"{call.OwnUrl}{Root}") }));
        Map<PartnerHandshake>(app, "GET", Root, isFunctional: false, answer: (_, call) => Task.FromResult<object?>(DetailsAt(call.OwnUrl)));
        Map<PartnerHandshake>(app, "GET POST PUT DELETE", $"{Root}/credentials", CredentialsAsync, isFunctional: false);

        foreach (var module in Enum.GetValues<RoamingModule>())
            Map<DocumentPages>(app, "GET", $"{Root}/{Documents.NameOf(module)}", async (pages, call) =>
                await pages.ListAsync(call, module));
        Map<DocumentPages>(app, "GET", $"{Root}/locations/{{location}}/{{evse?}}/{{connector?}}", (pages, call) =>
            pages.LocationAsync(call));
        Map<SessionCommands>(app, "PUT", $"{Root}/sessions/{{id}}/charging_preferences", async (sessions, call) =>
            await sessions.PreferAsync(call));
        Map<TokenStore>(app, "GET PUT PATCH", $"{Root}/tokens/{{country}}/{{party}}/{{uid}}", (tokens, call) => tokens.AnswerAsync(call));
        Map<CommandDesk>(app, "POST", $"{Root}/commands/{{command}}", async (commands, call) => await commands.TakeAsync(call));
        app.Map("ocpi/{**rest}", http => OcpiResponses.AnswerAsync(http, isFunctional: false, NoSuchRoute)).ExcludeFromDescription();
    }

    private static void Map<TService>(
        IEndpointRouteBuilder app, string methods, string path, Func<TService, OcpiCall, Task<object?>> answer, bool isFunctional = true)
        where TService : notnull
    {
        Task<object?> AnswerAsync(OcpiCall call) => answer(call.Http.RequestServices.GetRequiredService<TService>(), call);

        app.MapMethods(path, methods.Split(' '), http => OcpiResponses.AnswerAsync(http, isFunctional, AnswerAsync))
            .ExcludeFromDescription();
    }

    private static Task<object?> NoSuchRoute(OcpiCall call) => throw OcpiException.NotFound(OcpiException.ClientError, "route");

    private static VersionDetails DetailsAt(Uri own)
    {
        OcpiEndpoint At(string module, string role) => new(module, $"{own}{Root}/{module}", role);

        return new(OcpiJson.Version,
        [
            At("credentials", "SENDER"), At("credentials", "RECEIVER"),
            .. Enum.GetValues<RoamingModule>().Select(module => At(Documents.NameOf(module), "SENDER")),
            At("tokens", "RECEIVER"), At("commands", "RECEIVER"),
        ]);
    }

    private static async Task<object?> CredentialsAsync(PartnerHandshake handshake, OcpiCall call)
    {
        var method = call.Http.Request.Method;
        if (method == HttpMethods.Get)
            return await handshake.OwnAsync(call, call.Token);
        if (call.IsRegistered == (method == HttpMethods.Post))
        {
            var reason = call.IsRegistered ? "You are registered already." : "You are not registered.";
            throw new OcpiException(OcpiException.ClientError, reason, StatusCodes.Status405MethodNotAllowed);
        }

        if (method != HttpMethods.Delete)
            return await handshake.ReceiveAsync(call, OcpiJson.Checked<Credentials>(await call.BodyAsync()));
        await handshake.LeaveAsync(call);
        return null;
    }
}
