using System.Diagnostics;

namespace Trifase.Bench;

/// <summary>One month of history beside ten such months, both sent as real messages.</summary>
internal static class History
{
    private const int ReadingsInMonth = 1_000_000;

    /// <summary>The two servers optimise a page's code at different moments. With fewer rounds, the median can fall between them.</summary>
    private const int Rounds = 301, RoundsOfLargeFile = 5;

    private static readonly TimeSpan Month = TimeSpan.FromDays(30);

    public static async Task RunAsync()
    {
        var end = DateTime.UtcNow;
        using var small = await FillAsync(months: 1, end);
        using var large = await FillAsync(months: 10, end);

        // Only now, since the one that had run for longer would have more of its code optimised.
        await small.RestartAsync();
        await large.RestartAsync();
        string[] pages =
        [
            "overview", "stations", "sessions", "sessions?station=S00007", "sessions?needsReview=true", "sessions/{0}/readings",
            "stations/S00007/statuses", "events", "cdrs",
        ];
        foreach (var path in pages.Append($"reports/sessions?format=csv&from={end - Month:O}")
            .Append($"reports/stations?from={end - Month:O}"))
        {
            var (times, rounds) = (new List<(double Small, double Large)>(), path.Contains("csv") ? RoundsOfLargeFile : Rounds);
            for (var round = 0; round < 2 * rounds; round++)
                times.Add((await TimeAsync(small, path), await TimeAsync(large, path)));

            // The first half warms both up.
            var (few, many) = (times[rounds..].Select(one => one.Small).Median(), times[rounds..].Select(one => one.Large).Median());
            Console.WriteLine($"{path.Split("from=")[0],-32} {few,7:0.0} ms, {many,7:0.0} ms, ratio {many / few:0.00}");
        }

        await Rates.CompareAsync(("With ten months", large), ("with one", small));
    }

    private static async Task<Installation> FillAsync(int months, DateTime end)
    {
        const int Sessions = ReadingsInMonth / LoadStation.ReadingsInSession / Rates.Stations;
        var server = await Installation.StartAsync(Rates.Stations);
        await server.Api.SendAsync(HttpMethod.Patch, "settings", new { readingDays = 400 });
        await server.Api.SendAsync(HttpMethod.Patch, "billing-settings", new { cdrSeconds = 0 });
        var since = Stopwatch.StartNew();
        var stations = await LoadStation.BootAsync(server, Rates.Stations);
        for (var left = months * Sessions; left > 0; left--)
        {
            // In step, as in life. Stations that drifted days apart would scatter a day's sessions over the file.
            await Task.WhenAll(stations.Select(station =>
            {
                var now = end - Month / Sessions * left;
                station.Clock = () => now = now.AddMinutes(1);
                return station.ChargeAsync();
            }));
        }

        Array.ForEach(stations, station => station.Dispose());
        var sent = since.Elapsed;
        await server.BilledAsync();
        Console.WriteLine(
            $"{months * ReadingsInMonth} readings: sent in {sent.TotalSeconds:0} s, billed after {since.Elapsed.TotalSeconds:0} s");
        Console.Write($"Bytes for each reading, with indexes:\n{await SizesAsync(server.SqliteFile, months * ReadingsInMonth)}");
        return server;
    }

    /// <summary>The library that Trifase comes with lacks the table <c>dbstat</c>, so this takes SQLite's own program.</summary>
    private static Task<string> SizesAsync(string file, long readings) => Machine.SucceedAsync("sqlite3", "-readonly", "-column", file, $"""
        SELECT tbl_name, round(1.0 * sum(pgsize) / {readings}, 1) AS bytes FROM dbstat('main', 1) JOIN sqlite_schema USING (name)
        GROUP BY 1 HAVING bytes >= 1 ORDER BY 2 DESC
        """);

    private static async Task<double> TimeAsync(Installation server, string path)
    {
        var newest = (await server.Api.GetAsync("sessions?limit=1"))["items"]![0].Text("id");
        var since = Stopwatch.StartNew();
        await server.Api.DownloadAsync(path.Replace("{0}", newest));
        return since.Elapsed.TotalMilliseconds;
    }
}
