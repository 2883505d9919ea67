using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;
using Trifase.Core.Commands;
using Trifase.Gateway.Files;
using Trifase.Gateway.Soap;
using Trifase.Gateway.Sockets;
using Trifase.Gateway.Transport;
using Trifase.Ocpp;

namespace Trifase.Gateway;

public static class GatewayServices
{
    /// <summary>It goes after Kestrel, whose listener it replaces, and after the services that must outlast the sockets.</summary>
    public static ISiloBuilder AddTrifaseGateway(this ISiloBuilder silo, FtpOptions? ftp)
    {
        if (ftp is not null)
            silo.Services.AddSingleton(ftp).AddHostedService<FtpServer>();
        silo.Services
            .AddSingleton<IConnectionListenerFactory, SortingListener.Factory>()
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
            branch.Use(TolerantUpgrade.Install).UseWebSockets();
            branch.Run(app.ApplicationServices.GetRequiredService<StationEndpoint>().ServeAsync);
        });
}
