using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Trifase.Core.Access;
using Trifase.Core.Stations;

namespace Trifase.Gateway.Sockets;

/// <summary>Reads who a request claims to be.</summary>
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

        var address = context.Connection.RemoteIpAddress;
        var attempt = new ConnectionAttempt(
            OperatorId: isPathRight && segments.Length == 3 ? segments[1] : Operator.Default,
            Identity: segments.LastOrDefault() ?? "",
            Credentials: BasicCredentials(context.Request.Headers.Authorization.ToString()),
            Address: address is { IsIPv4MappedToIPv6: true } ? address.MapToIPv4() : address,
            path,
            Protocols: context.Request.Headers.SecWebSocketProtocol.ToString());
        return (attempt, isPathRight);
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
