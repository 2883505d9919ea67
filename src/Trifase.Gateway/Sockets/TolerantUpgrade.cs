using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Trifase.Gateway.Sockets;

/// <summary>Puts a <see cref="TolerantStream"/> under the WebSocket of a request.</summary>
internal sealed class TolerantUpgrade(IHttpUpgradeFeature inner) : IHttpUpgradeFeature
{
    public bool IsUpgradableRequest => inner.IsUpgradableRequest;

    /// <summary>Called whenever bytes arrive.</summary>
    public Action? OnActivity { get; set; }

    public static Task Install(HttpContext context, RequestDelegate next)
    {
        if (context.Features.Get<IHttpUpgradeFeature>() is { } upgrade)
            context.Features.Set<IHttpUpgradeFeature>(new TolerantUpgrade(upgrade));
        return next(context);
    }

    public async Task<Stream> UpgradeAsync() => new TolerantStream(await inner.UpgradeAsync(), OnActivity);
}
