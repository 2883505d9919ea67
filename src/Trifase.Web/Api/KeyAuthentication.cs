using System.Globalization;
using Trifase.Core.Access;

namespace Trifase.Web.Api;

/// <summary>Holds the caller of the present request, so that routes can simply ask for a <see cref="Core.Access.Caller"/>.</summary>
internal sealed class CallerSlot
{
    public Caller? Caller { get; set; }
}

/// <summary>Lets no request pass without a valid key.</summary>
internal sealed class KeyAuthentication(RequestDelegate next, Authenticator authenticator, FailedLogins failures)
{
    public const string OperatorHeader = "Trifase-Operator";

    private const string Scheme = "Bearer ";
    private const string Target = "api";

    public static string? KeyOf(HttpContext context) =>
        $"{context.Request.Headers.Authorization}" is var header && header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
            ? header[Scheme.Length..].Trim()
            : null;

    public async Task InvokeAsync(HttpContext context, CallerSlot slot)
    {
        var key = KeyOf(context);

        // A valid key passes even from an address that is over the limit: keys are too long to guess, and addresses are shared.
        slot.Caller = key is null
            ? null
            : await authenticator.AuthenticateAsync(key, context.Request.Headers[OperatorHeader].FirstOrDefault());
        await (slot.Caller is not null ? next(context) : RefuseAsync(context, hasKey: key is not null));
    }

    private Task RefuseAsync(HttpContext context, bool hasKey)
    {
        var address = context.Connection.RemoteIpAddress;
        if (hasKey && failures.IsOverLimit(address, Target))
        {
            context.Response.Headers.RetryAfter = FailedLogins.Window.TotalSeconds.ToString(CultureInfo.InvariantCulture);
            return ProblemResponses.WriteAsync(
                context, StatusCodes.Status429TooManyRequests, "tooManyFailures",
                $"More than {FailedLogins.Limit} wrong keys within a minute.");
        }

        if (hasKey)
            failures.Count(address, Target);
        context.Response.Headers.WWWAuthenticate = "Bearer";
        return ProblemResponses.WriteAsync(
            context, StatusCodes.Status401Unauthorized, "unauthenticated",
            hasKey ? "The key is unknown, revoked or expired." : "Send an API key as 'Authorization: Bearer KEY'.");
    }
}
