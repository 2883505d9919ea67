using System.Collections.Concurrent;
using System.Diagnostics;

namespace Trifase.Bench;

/// <summary>How long a card waits while 1,000 stations each send a message a second.</summary>
internal static class Latency
{
    private const int Stations = 1000;

    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(40), Length = TimeSpan.FromSeconds(60);

    public static async Task RunAsync()
    {
        using (var server = await Installation.StartAsync(Stations))
            await MeasureAsync("Trifase", server);
        using (var server = await Baseline.StartAsync())
            await MeasureAsync("The baseline", server);
    }

    private static async Task MeasureAsync(string name, Target server)
    {
        var stations = await LoadStation.BootAsync(server, Stations);
        var (clock, waits) = (Stopwatch.StartNew(), new ConcurrentQueue<(string Action, double Ms)>());
        var traffic = Task.WhenAll(stations.Select(async (station, number) =>
        {
            // Spread over a session's length, so that cards come evenly.
            // A wait counts from when its call was due, so a stall hides nothing.
            var due = TimeSpan.FromSeconds((double)number * LoadStation.MessagesInSession / Stations + number / 40 / 1000.0);
            station.Pace = () => Task.Delay(due - clock.Elapsed is { Ticks: > 0 } rest ? rest + TimeSpan.FromMilliseconds(1) : default);
            station.Answered = action =>
            {
                if (due > WarmUp && due < WarmUp + Length)
                    waits.Enqueue((action, (clock.Elapsed - due).TotalMilliseconds));
                due += TimeSpan.FromSeconds(1);
            };
            while (due < WarmUp + Length)
                await station.ChargeAsync();
        }));
        await Task.Delay(WarmUp);
        var used = server.ProcessorTime;
        await Task.Delay(Length);
        var share = (server.ProcessorTime - used) / Length;
        await traffic;
        Array.ForEach(stations, station => station.Dispose());

        var cards = waits.Where(wait => wait.Action == "Authorize").Select(wait => wait.Ms).ToList();
        Console.WriteLine($"{name}: {waits.Count / Length.TotalSeconds:0} messages a second on {100 * share:0} % of a core. "
            + $"{cards.Count} cards: median {cards.Median():0.0} ms, p99 {cards.Percentile(99):0.0} ms. "
            + $"All messages: p99 {waits.Select(wait => wait.Ms).Percentile(99):0.0} ms");
    }
}
