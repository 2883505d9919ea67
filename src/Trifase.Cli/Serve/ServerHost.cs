using Microsoft.Extensions.Logging.Console;
using OpenTelemetry.Metrics;
using Orleans.Serialization.Configuration;
using Trifase.Core;
using Trifase.Core.Cluster;
using Trifase.Core.Storage;
using Trifase.Gateway;
using Trifase.Gateway.Files;
using Trifase.Gateway.Transport;
using Trifase.Integrations;
using Trifase.Integrations.Ocpi;
using Trifase.Web;

namespace Trifase.Cli.Serve;

/// <summary>Wires the server together.</summary>
internal static class ServerHost
{
    private const string MetricsPath = "/metrics";

    public static WebApplicationBuilder Configure(Settings settings, DatabaseAddress address, ServerOptions options)
    {
        // Empty, so that no stray appsettings.json or variable changes what the server does.
        var builder = WebApplication.CreateEmptyBuilder(new() { ApplicationName = "trifase", ContentRootPath = AppContext.BaseDirectory });
        ThreadPolicy.WakeWithoutInterrupting();
        Threading.KeepMessagesOnSocketThreads(builder.WebHost, isOnSqlite: address.SqliteFile is not null);
        ConfigureLogging(builder.Logging, settings);
        var tls = settings.ReadTls();
        var urls = ListenUrls.Check(settings.Urls, hasCertificate: tls is not null);
        options = options with { TlsPort = ListenUrls.TlsPortOf(urls) };
        builder.WebHost.UseKestrel(kestrel =>
        {
            if (tls is not null)
                kestrel.ConfigureHttpsDefaults(tls.ApplyTo);
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = WebServices.MaxRequestBytes;
            kestrel.Configure(settings.Configuration.GetSection("Kestrel"));
        }).UseUrls(urls);

        builder.UseOrleans(silo => (options.Cluster is { } own ? silo.JoinCluster(own) : silo.RunAlone())

            // Has the start fail if a grain's arguments could not cross to another node.
            .Configure<TypeManifestOptions>(types => types.EnableConfigurationAnalysis = true));
        builder.Services.AddSingleton<IFatalErrorHandler, ClusterNode>();
        builder.Services.AddRouting().AddTrifaseCore(address, options).AddTrifaseWeb(settings.ToConsoleOptions());
        builder.Services.AddTrifaseIntegrations(settings.MailServer);
        builder.UseOrleans(silo => silo.AddTrifaseGateway(settings.Ftp));
        builder.Services.AddOpenTelemetry()
            .WithMetrics(metrics => metrics.AddMeter(Telemetry.MeterName, "System.Runtime").AddPrometheusExporter());
        return builder;
    }

    public static WebApplication Build(WebApplicationBuilder builder, TrustedProxies proxies, Func<bool> isReady)
    {
        var app = builder.Build();
        app.Use(async (context, next) =>
        {
            // A request may query for long, which must not happen on a socket thread.
            await Task.Yield();
            await next(context);
        });
        proxies.AddTo(app);
        app.UseRouting();
        app.UseTrifaseGateway();
        app.UseLocalOrAdministrator(MetricsPath);
        app.MapPrometheusScrapingEndpoint(MetricsPath);
        app.MapStationFiles();
        app.MapOcpi();
        app.MapTrifaseWeb(isReady);
        CompileRoutesOnce(app);
        return app;
    }

    /// <summary>
    /// Routing, the framework's authorization and the making of links each ask for the routes, and each time all would be compiled anew.
    /// A composite keeps what it has made. No route may be added after this.
    /// </summary>
    private static void CompileRoutesOnce(IEndpointRouteBuilder app)
    {
        var all = new CompositeEndpointDataSource([.. app.DataSources]);
        app.DataSources.Clear();
        app.DataSources.Add(all);
    }

    private static void ConfigureLogging(ILoggingBuilder logging, Settings settings)
    {
        // ASP.NET's own request log would hold paths, and paths hold tokens. A failed start is reported once, by us.
        logging.SetMinimumLevel(LogLevel.Warning)
            .AddFilter("Trifase", LogLevel.Information)
            .AddFilter("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None)
            .AddFilter("Microsoft.AspNetCore.DataProtection", LogLevel.Error)
            .AddFilter("Orleans", LogLevel.Error)

            // These would report each call to a node that has gone. The call is repeated, and the departure logged once.
            .AddFilter("Orleans.Messaging", LogLevel.Critical)
            .AddFilter("Orleans.Runtime.GrainDirectory", LogLevel.Critical)
            .AddFilter("Polly", LogLevel.None)
            .AddFilter("Trifase.Gateway.Sockets.NodeLinks", LogLevel.Error)
            .AddFilter("Trifase.Core.Cluster.Peer", LogLevel.Error)
            .AddFilter("Microsoft.Extensions.Hosting.Internal.Host", LogLevel.Critical)
            .AddConfiguration(settings.Configuration.GetSection("Logging"));

        const string Timestamp = "yyyy-MM-dd'T'HH:mm:ss.fff'Z'";
        if (settings.LogsAsJson)
            logging.AddJsonConsole(json => (json.TimestampFormat, json.UseUtcTimestamp) = (Timestamp, true));
        else
            logging.AddSimpleConsole(text => (text.TimestampFormat, text.UseUtcTimestamp, text.SingleLine) = ($"{Timestamp} ", true, true));

        // A reader of the log that has stalled must not stall the stations.
        logging.Services.Configure<ConsoleLoggerOptions>(console =>
            (console.LogToStandardErrorThreshold, console.QueueFullMode) = (LogLevel.Trace, ConsoleLoggerQueueFullMode.DropWrite));
    }
}
