using System.Diagnostics;
using System.Globalization;
using System.Text;

namespace Trifase.Bench;

/// <summary>Half an hour in which stations connect, charge once, drop their socket and stay away for a while.</summary>
internal static class Soak
{
    private const int Stations = 2000, Minutes = 30;

    public static async Task RunAsync()
    {
        using var server = await Installation.StartAsync(Stations);
        var (since, visits, memory, objects) = (Stopwatch.StartNew(), 0, new List<double>(), new List<double>());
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
            objects.Add(await LeastObjectsInAMinuteAsync(server));
            memory.Add(server.ResidentMiB);
            Console.WriteLine($"Minute {minute}: {memory[^1]} MiB, {objects[^1]:0.0} MiB of objects, {visits} visits");
        }

        await traffic;
        var thirds = memory.Chunk(Minutes / 3).Select(third => third.Median()).ToList();
        Console.WriteLine(
            $"Median of each ten minutes: {string.Join(", ", thirds)} MiB. Ratio of the last two {thirds[2] / thirds[1]:0.00}");
        var least = objects.Chunk(Minutes / 3).Select(third => $"{third.Min():0.0}");
        Console.WriteLine($"Least objects in each: {string.Join(", ", least)} MiB");
    }

    /// <summary>In MiB. It comes just after a full collection, and shows a leak that the ups and downs of the whole would hide.</summary>
    private static async Task<double> LeastObjectsInAMinuteAsync(Installation server)
    {
        var least = double.MaxValue;
        for (var look = 0; look < 12; look++)
        {
            await Task.Delay(TimeSpan.FromSeconds(5));
            var metrics = Encoding.UTF8.GetString(await server.Api.DownloadAsync("/metrics")).Split('\n');
            double Total(string part) => metrics
                .Where(line => line.StartsWith($"dotnet_gc_last_collection_heap_{part}", StringComparison.Ordinal))
                .Sum(line => double.Parse(line.Split(' ')[1], CultureInfo.InvariantCulture));
            least = Math.Min(least, Total("size") - Total("fragmentation"));
        }

        return least / (1 << 20);
    }
}
