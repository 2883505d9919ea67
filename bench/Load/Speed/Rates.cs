using System.Diagnostics;

namespace Trifase.Bench;

internal readonly record struct Rate(double PerSecond, double MicrosecondsEach);

/// <summary>The most messages a second, from stations that each send their next as soon as the last is answered.</summary>
internal static class Rates
{
    public const int Stations = 200;

    private const int Rounds = 5;

    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(25), Round = TimeSpan.FromSeconds(8);

    public static async Task OnSqliteAsync(bool isFree)
    {
        using var ours = await Installation.StartAsync(Stations, isFree: isFree);
        using var baseline = await Baseline.StartAsync();
        await CompareAsync(("Trifase on SQLite", ours), ("the baseline", baseline));
    }

    public static async Task OnPostgresAsync()
    {
        await using var postgres = await PostgresCluster.CreateAsync(isDurable: true);
        using var onPostgres = await Installation.StartAsync(Stations, postgres);
        using var onSqlite = await Installation.StartAsync(Stations);
        await CompareAsync(("Trifase on PostgreSQL", onPostgres), ("on SQLite", onSqlite));
    }

    /// <summary>They take turns, so that a machine whose speed drifts treats both alike.</summary>
    public static async Task CompareAsync((string Name, Target Server) first, (string Name, Target Server) second)
    {
        var rounds = new List<(Rate First, Rate Second)>();
        await second.Server.FreezeAsync();
        for (var round = 0; round <= Rounds; round++)
        {
            var length = round == 0 ? WarmUp : Round;
            rounds.Add((await MeasureAsync(first.Server, length), await MeasureAsync(second.Server, length)));
        }

        rounds.RemoveAt(0);

        static double RatioOf((Rate First, Rate Second) round) => round.First.PerSecond / round.Second.PerSecond;
        var middle = rounds.OrderBy(RatioOf).ElementAt(Rounds / 2);
        Console.WriteLine($"{first.Name}: {Describe(middle.First)}");
        Console.WriteLine($"{second.Name}: {Describe(middle.Second)}");
        Console.WriteLine(
            $"Ratio {RatioOf(middle):0.00} in the median pair, from {rounds.Min(RatioOf):0.00} to {rounds.Max(RatioOf):0.00}");
    }

    public static double Median(this IEnumerable<double> values) => values.Percentile(50);

    public static double Percentile(this IEnumerable<double> values, double percent) =>
        values.Order().ToList() is var sorted ? sorted[Math.Min(sorted.Count - 1, (int)(sorted.Count * percent / 100))] : default;

    private static string Describe(Rate rate) =>
        $"{rate.PerSecond:0} messages a second, {rate.MicrosecondsEach:0} µs of the server's processor for each";

    private static async Task<Rate> MeasureAsync(Target server, TimeSpan length)
    {
        await server.ThawAsync();
        var stations = await LoadStation.BootAsync(server, Stations);
        var (since, used, sessions) = (Stopwatch.StartNew(), server.ProcessorTime, 0);
        await Task.WhenAll(stations.Select(async station =>
        {
            for (; since.Elapsed < length; Interlocked.Increment(ref sessions))
                await station.ChargeAsync();
        }));
        var messages = (double)sessions * LoadStation.MessagesInSession;
        var rate = new Rate(messages / since.Elapsed.TotalSeconds, (server.ProcessorTime - used).TotalMicroseconds / messages);
        Array.ForEach(stations, station => station.Dispose());
        await Task.Delay(TimeSpan.FromSeconds(0.5));
        await server.FreezeAsync();
        return rate;
    }
}
