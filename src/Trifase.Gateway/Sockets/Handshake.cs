using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Trifase.Core.Access;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Gateway.Transport;

namespace Trifase.Gateway.Sockets;

/// <summary>Reads who a request claims to be, and words a refusal in HTTP.</summary>
internal static class Handshake
{
    public const string Root = "ocpp";

    public static (ConnectionAttempt Attempt, bool IsPathRight) Read(HttpContext context)
    {
        // From the raw target, because the server's own decoding leaves some escapes in, and decoding those would decode others twice.
        var target = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget;
        var path = target.StartsWith('/') ? target.Split('?')[0] : context.Request.Path.ToUriComponent();
        string[] segments = [.. path.Split('/', StringSplitOptions.RemoveEmptyEntries).Select(Uri.UnescapeDataString)];
        var isPathRight = segments.Length is 2 or 3 && segments[0].Equals(Root, StringComparison.OrdinalIgnoreCase);

        var operatorId = isPathRight && segments.Length == 3 ? segments[1] : Operator.Default;
        var protocols = context.Request.Headers.SecWebSocketProtocol.ToString();
        return (AttemptOf(context, operatorId, segments.LastOrDefault() ?? "", path, protocols), isPathRight);
    }

    public static ConnectionAttempt AttemptOf(
        HttpContext context, string operatorId, string identity, string path, string protocols) => new(
        operatorId, identity, BasicCredentials(context.Request.Headers.Authorization.ToString()),
        context.Connection.RemoteIpAddress is { IsIPv4MappedToIPv6: true } mapped ? mapped.MapToIPv4() : context.Connection.RemoteIpAddress,
        path, protocols)
        {
            IsEncrypted = context.Request.IsHttps,
            Certificate = TrustedProxies.ClientCertificateOf(context),
        };

    public static string? ServerUrlOf(HttpContext context) =>
        context.Request.Host.HasValue ? $"{context.Request.Scheme}://{context.Request.Host}" : null;

    /// <summary>Sets the headers of a refusal, and returns its status.</summary>
    public static int Refuse(HttpContext context, RefusalReason reason)
    {
        switch (reason)
        {
            case RefusalReason.MissingPassword or RefusalReason.WrongUserName or RefusalReason.WrongPassword:
                context.Response.Headers.WWWAuthenticate = "Basic realm=\"OCPP\"";
                return StatusCodes.Status401Unauthorized;
            case RefusalReason.NeedsTls or RefusalReason.MissingCertificate or RefusalReason.WrongCertificate
                or RefusalReason.ExpiredCertificate or RefusalReason.RevokedCertificate:
                return StatusCodes.Status403Forbidden;

            case RefusalReason.TooManyFailures:
                context.Response.Headers.RetryAfter = FailedLogins.Window.TotalSeconds.ToString(CultureInfo.InvariantCulture);
                return StatusCodes.Status429TooManyRequests;
            default:
                return reason == RefusalReason.NotWebSocket ? StatusCodes.Status400BadRequest : StatusCodes.Status404NotFound;
        }
    }

    /// <summary>Null without Basic authentication, and empty if it cannot be decoded.</summary>
    private static byte[]? BasicCredentials(string header)
    {
        if (!header.StartsWith("Basic ", StringComparison.OrdinalIgnoreCase))
            return null;

        var encoded = header["Basic ".Length..].Trim();
        var bytes = new byte[encoded.Length + 3];
        return Convert.TryFromBase64String(encoded.PadRight((encoded.Length + 3) / 4 * 4, '='), bytes, out var length)
            ? bytes[..length]
            : [];
    }
}
