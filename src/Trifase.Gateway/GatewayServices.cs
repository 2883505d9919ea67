using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;
using Trifase.Core.Commands;
using Trifase.Gateway.Files;
using Trifase.Gateway.Soap;
using Trifase.Gateway.Sockets;
using Trifase.Ocpp;

namespace Trifase.Gateway;

public static class GatewayServices
{
    /// <summary>It goes after Kestrel, which is to listen at the URLs.</summary>
    public static ISiloBuilder AddTrifaseGateway(this ISiloBuilder silo, IEnumerable<Uri> urls, FtpOptions? ftp)
    {
        if (ftp is not null)
            silo.Services.AddSingleton(ftp).AddHostedService<FtpServer>();
        silo.Services
            .AddSingleton(provider => ActivatorUtilities.CreateInstance<PlainPorts>(provider, urls))
            .AddSingleton<IConnectionListenerFactory>(provider => provider.GetRequiredService<PlainPorts>())
            .AddSingleton<ConnectionTable>()
            .AddHostedService(provider => provider.GetRequiredService<ConnectionTable>())
            .AddSingleton<ConnectionServices>()
            .AddSingleton(_ => new SendableActions(OcppVersion.All.SelectMany(version => version.Actions.Values)
                .Where(action => action.SentBy.HasFlag(OcppSide.Server)).Select(action => action.Name).ToHashSet()))
            .AddSingleton<StationEndpoint>()
            .AddSingleton<SoapLinks>()
            .AddSingleton<SoapEndpoint>();
        return silo.AddGrainService<NodeLinks>();
    }

    /// <summary>
    /// Serves stations. It goes after routing, so that it can tell a charger with a wrong URL from a request for something else.
    /// </summary>
    public static IApplicationBuilder UseTrifaseGateway(this IApplicationBuilder app) =>
        app.MapWhen(SoapEndpoint.IsFromStation, soap => soap.Run(app.ApplicationServices.GetRequiredService<SoapEndpoint>().ServeAsync))
        .MapWhen(StationEndpoint.IsFromStation, branch =>
        {
            var ports = app.ApplicationServices.GetRequiredService<PlainPorts>();
            branch.Use((context, next) => TolerantUpgrade.Install(context, next, ports));

            // Pongs keep routers' tables open. No timeout goes with them, because some chargers never answer a ping.
            branch.UseWebSockets(new WebSocketOptions { KeepAliveInterval = TimeSpan.FromSeconds(50) });
            branch.Run(app.ApplicationServices.GetRequiredService<StationEndpoint>().ServeAsync);
        });
}
