using System.Diagnostics;

namespace Trifase.Bench;

/// <summary>Half an hour in which stations connect, charge once, drop their socket and stay away for a while.</summary>
internal static class Soak
{
    private const int Stations = 2000, Minutes = 30;

    public static async Task RunAsync()
    {
        using var server = await Installation.StartAsync(Stations);
        var (since, visits, memory) = (Stopwatch.StartNew(), 0, new List<double>());
        var traffic = Task.WhenAll(Enumerable.Range(0, Stations).Select(async number =>
        {
            for (var random = new Random(number); since.Elapsed.TotalMinutes < Minutes; Interlocked.Increment(ref visits))
            {
                await Task.Delay(random.Next(40_000));
                using var station = new LoadStation(number) { Pace = () => Task.Delay(random.Next(3000)) };
                await station.BootAsync(server);
                await station.ChargeAsync();
            }
        }));
        for (var minute = 1; minute <= Minutes && !traffic.IsFaulted; minute++)
        {
            await Task.Delay(TimeSpan.FromMinutes(1));
            memory.Add(server.ResidentMiB);
            Console.WriteLine($"Minute {minute}: {memory[^1]} MiB, {visits} visits");
        }

        await traffic;
        var thirds = memory.Chunk(Minutes / 3).Select(third => third.Median()).ToList();
        Console.WriteLine(
            $"Median of each ten minutes: {string.Join(", ", thirds)} MiB. Ratio of the last two {thirds[2] / thirds[1]:0.00}");
    }
}
