using System.Security.Cryptography;
using System.Text;
using Trifase.ChargePoint;
using Trifase.ChargePoint.Link;
using Trifase.ChargePoint.Simulation;
using Trifase.ChargePoint.Storage;
using Trifase.Cli.Simulate;
using Trifase.Core;

namespace Trifase.Cli.Demo;

/// <summary>
/// The demo's chargers, which connect over real sockets. The history is not written into the database: on the first start they live
/// through it offline and at once, and then hand in their queues like any charger whose link has come back.
/// </summary>
internal sealed partial class DemoFleet(string folder, IServiceProvider services) : IAsyncDisposable
{
    private const string PasswordKey = "password", LiveKey = "live", SampleInterval = "MeterValueSampleInterval";

    private static readonly TimeSpan History = TimeSpan.FromDays(21);

    /// <summary>For a vehicle that has come for a remote start which nobody stops.</summary>
    private static readonly TimeSpan LongestStay = TimeSpan.FromHours(2);

    private readonly ChargerDatabase database = new(Path.Combine(folder, "chargers.db"), waitsForDisk: false);
    private readonly DemoRegistry registry = new(services);
    private readonly CancellationTokenSource stop = new();
    private readonly List<SimulatedStation> stations = [];
    private Dialer? dialer;

    public static string Hint =>
        $"{DemoNetwork.Stations.Count} simulated chargers in Montevideo. Delete the data's folder to start afresh.";

    /// <summary>Completes when the server has all that the chargers had to tell.</summary>
    public async Task StartAsync(IEnumerable<string> urls, CancellationToken stopping)
    {
        var own = database.StoreOf("");
        var known = own.Load().GetValueOrDefault(PasswordKey);
        var password = known is null ? RandomNumberGenerator.GetHexString(20) : Encoding.UTF8.GetString(known);
        if (known is null)
        {
            Console.WriteLine($"Making {History.Days} days of history for the demo...");
            await registry.RegisterAsync(password);
            own.Commit(new Dictionary<string, byte[]?> { [PasswordKey] = Encoding.UTF8.GetBytes(password) });
        }

        dialer = new(OwnAddress(urls), ServerTrust.System);
        var past = known is null ? History : TimeSpan.Zero;
        stations.AddRange(DemoNetwork.Stations.Select(station => Build(station, password, past)));
        await Task.WhenAll(
            DemoNetwork.Stations.Zip(stations, (demo, station) => Task.Run(() => LaunchAsync(demo, station, past, stopping))));
        if (own.Load().ContainsKey(LiveKey))
            return;

        foreach (var station in stations.Where(station => station.Charger.View.Link == LinkState.Online))
            await registry.ConfigureAsync(station.Identity, SampleInterval, "15");
        await registry.ShareSupplyAsync();
        own.Commit(new Dictionary<string, byte[]?> { [LiveKey] = [1] });
        await registry.SetUpUpkeepAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await Task.WhenAll(stations.Select(station => station.ShutDownAsync()));
        foreach (var station in stations)
            await station.DisposeAsync();
        database.Dispose();
        dialer?.Dispose();
        stop.Dispose();
    }

    private static Uri OwnAddress(IEnumerable<string> urls)
    {
        var url = urls.Select(url => new Uri(url)).FirstOrDefault(url => url.Scheme == "http")
            ?? throw ProblemException.Invalid("The demo's chargers need a plain address too. Add ';http://127.0.0.1:0' to --urls.");
        return new UriBuilder(url) { Scheme = "ws", Host = url.Host is "0.0.0.0" or "[::]" ? "127.0.0.1" : url.Host, Path = "ocpp" }.Uri;
    }

    private SimulatedStation Build(DemoStation station, string password, TimeSpan past)
    {
        var settings = new Dictionary<string, string>
        {
            ["AllowOfflineTxForUnknownId"] = "true",
            [SampleInterval] = $"{station.HistoryInterval}",
        };
        var time = new SimulatedTime(start: TimeProvider.System.GetUtcNow() - past);
        return (station.Plan with { Password = password, Settings = settings, ExpectsBusExtension = true }).Build(dialer!, time, database);
    }

    private async Task LaunchAsync(DemoStation demo, SimulatedStation station, TimeSpan past, CancellationToken stopping)
    {
        // Offline at first, so that whoever is due now is charging by the time that the demo is ready.
        await station.CutLinkAsync();
        station.PowerOn();
        await station.WhenAsync(view => view.Problem is not null, cancellation: stopping);
        station.ServeRemoteStarts(station.UsualVehicle(), LongestStay, stop.Token);
        _ = WatchAsync(station, station.Crashed);
        foreach (var (index, timetable) in demo.Timetables.Index())
            _ = WatchAsync(station, new DemoRoutine(station, index + 1, timetable, stop.Token).RunAsync());
        ((SimulatedTime)station.Time).Skip(past);

        // The demo's user may have deleted or shut out a station, and it must start all the same.
        station.RestoreLink();
        await station.WhenAsync(
            view => view.IsInSync || view.Link == LinkState.Pending || view.Problem is { IsRefusal: true }, cancellation: stopping);
        await Task.Yield();
    }

    private async Task WatchAsync(SimulatedStation station, Task work)
    {
        await work.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (work.Exception is { } error)
            LogFailed(services.GetRequiredService<ILogger<DemoFleet>>(), station.Identity, error);
    }

    [LoggerMessage(LogLevel.Error, "The demo's station {Station} has stopped")]
    private static partial void LogFailed(ILogger logger, string station, Exception error);
}
