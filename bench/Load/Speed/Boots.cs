using System.Diagnostics;

namespace Trifase.Bench;

/// <summary>A whole network comes back after a power cut: each station connects, boots and gives its status.</summary>
internal static class Boots
{
    private const int Stations = 15_000;

    public static async Task RunAsync()
    {
        double ours, baseline;
        using (var server = await Installation.StartAsync(Stations))
            ours = await MeasureAsync("Trifase", server);
        using (var server = await Baseline.StartAsync())
            baseline = await MeasureAsync("The baseline", server);
        Console.WriteLine($"Ratio {ours / baseline:0.00}");
    }

    private static async Task<double> MeasureAsync(string name, Target server)
    {
        var (before, since) = (server.ResidentMiB, Stopwatch.StartNew());
        var stations = await LoadStation.BootAsync(server, Stations);
        var seconds = since.Elapsed.TotalSeconds;
        await Task.Delay(TimeSpan.FromSeconds(10));
        Console.WriteLine($"{name}: {Stations} stations in {seconds:0.0} s; {server.ResidentMiB} MiB, "
            + $"{1024 * (server.ResidentMiB - before) / Stations} KiB for each");
        await server.FreezeAsync();
        Array.ForEach(stations, station => station.Dispose());
        return seconds;
    }
}
