using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Connections;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Ocpi;

/// <summary>Lets only partners in, and puts every answer and failure into OCPI's envelope.</summary>
internal static class OcpiResponses
{
    /// <param name="isFunctional">It is neither of the versions nor of the credentials, and so is closed to a token A.</param>
    public static async Task AnswerAsync(HttpContext http, bool isFunctional, Func<OcpiCall, Task<object?>> answer)
    {
        var (code, message, data) = (OcpiException.Success, "Success", (object?)null);
        foreach (var name in (string[])["X-Request-ID", "X-Correlation-ID"])
            http.Response.Headers[name] = Plain(http, name) ?? $"{Guid.NewGuid()}";
        try
        {
            var services = http.RequestServices.GetRequiredService<ConnectionServices>();
            var call = await OcpiCall.OfAsync(http, services);
            if (call is null || (isFunctional && !call.IsRegistered && call.Partner.NextTokenHash != ApiKey.HashOf(call.Token)))
                throw new OcpiException(
                    OcpiException.ClientError, "The token is missing, or is not valid here.", StatusCodes.Status401Unauthorized);
            if (http.Request.Path.Value!.Contains('\0') || http.Request.Query.Any(field => $"{field.Value}".Contains('\0')))
                throw OcpiException.Invalid("The address must not hold NUL.");
            if (isFunctional)
                SwapRouting(http);
            data = await answer(call);
        }
        catch (Exception error) when (Describe(error) is { } refusal)
        {
            (http.Response.StatusCode, code, message) = (refusal.Http, refusal.Code, refusal.Message);
        }

        var now = http.RequestServices.GetRequiredService<TimeProvider>().GetUtcNow();
        http.Response.Headers.CacheControl = "no-store";
        await http.Response.WriteAsJsonAsync(new Envelope<object>(code, data, message, OcpiText.Of(now)), OcpiJson.Options);
    }

    private static OcpiException? Describe(Exception error) => error switch
    {
        OcpiException refusal => refusal,
        _ when Database.IsFailure(error) || error is TimeoutException =>
            new(OcpiException.ServerError, "The database is unavailable. Try again shortly.", StatusCodes.Status503ServiceUnavailable),
        ProblemException problem => OcpiException.Invalid(problem.Message),
        BadHttpRequestException bad => new(OcpiException.ClientError, bad.Message, bad.StatusCode),
        _ => null,
    };

    private static void SwapRouting(HttpContext http)
    {
        foreach (var part in (string[])["country-code", "party-id"])
        {
            http.Response.Headers[$"OCPI-to-{part}"] = Plain(http, $"OCPI-from-{part}");
            http.Response.Headers[$"OCPI-from-{part}"] = Plain(http, $"OCPI-to-{part}");
        }
    }

    /// <summary>Null unless it can be sent back as it is.</summary>
    private static string? Plain(HttpContext http, string header) =>
        http.Request.Headers[header].FirstOrDefault() is { Length: > 0 and <= 200 } value && value.All(one => one is >= ' ' and <= '~')
            ? value
            : null;
}
