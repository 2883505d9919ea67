using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.HttpOverrides;
using Trifase.Core.Trust;

namespace Trifase.Gateway.Transport;

/// <summary>
/// The reverse proxies whose word is taken on a client's address, TLS and certificate. Anybody else's headers count for nothing.
/// </summary>
/// <param name="CertificateHeader">
/// The one that the proxy sets, and never passes on from a client. Without it no certificate comes through.
/// </param>
public sealed record TrustedProxies(IReadOnlyList<System.Net.IPNetwork> Ranges, string? CertificateHeader)
{
    private static readonly object ForwardedCertificate = new();

    /// <summary>It goes before all that reads a request's address or scheme.</summary>
    public void AddTo(IApplicationBuilder app)
    {
        if (Ranges.Count == 0)
            return;

        var forwarding = new ForwardedHeadersOptions
        {
            ForwardedHeaders = ForwardedHeaders.XForwardedFor | ForwardedHeaders.XForwardedProto | ForwardedHeaders.XForwardedHost,
        };
        forwarding.KnownProxies.Clear();
        forwarding.KnownIPNetworks.Clear();
        foreach (var range in Ranges)
            forwarding.KnownIPNetworks.Add(range);

        app.Use((context, next) =>
        {
            // Even where it names none, since the certificate of the proxy's own connection is not the station's.
            if (context.Connection.RemoteIpAddress is { } peer
                && Ranges.Any(range => range.Contains(peer.IsIPv4MappedToIPv6 ? peer.MapToIPv4() : peer)))
            {
                context.Items[ForwardedCertificate] = CertificateHeader is null
                    ? null
                    : context.Request.Headers[CertificateHeader].ToArray();
                if (context.Request.Headers["X-Forwarded-Proto"] is [var scheme])
                    context.Request.Headers["X-Forwarded-Proto"] = scheme?.Replace("ws", "http", StringComparison.OrdinalIgnoreCase);
            }

            return next(context);
        });
        app.UseForwardedHeaders(forwarding);
    }

    /// <summary>In DER.</summary>
    internal static byte[]? ClientCertificateOf(HttpContext context) => !context.Items.TryGetValue(ForwardedCertificate, out var forwarded)
        ? context.Connection.ClientCertificate?.RawData
        : forwarded is string[] and [var header] ? Read(header) : null;

    /// <summary>PEM with percent escapes, or base64 with or without RFC 9440's colons. Of a list, the first is the client's.</summary>
    private static byte[]? Read(string header) =>
        Pem.Certificates(Uri.UnescapeDataString(header).Split(',')[0].Trim(':', ' ', '"')).FirstOrDefault()?.RawData;
}
