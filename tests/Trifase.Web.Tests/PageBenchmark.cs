using System.Diagnostics;
using Microsoft.Data.Sqlite;

namespace Trifase.Web.Tests;

/// <summary>Run by <c>bench/console-pages</c>. It lives here to share the one copy of Playwright, and judges no time.</summary>
public class PageBenchmark(Chromium chromium)
{
    private const int Stations = 10_000, Sessions = 1_000_000, Rounds = 5;

    private static readonly string[] Paths =
    [
        "/", "/map", "/stations", "/stations?search=place+9999", "/stations?state=faulted", "/stations/S1/sessions", "/sessions",
        "/sessions?show=review", "/sessions?station=S9999", "/events", "/audit", "/sites",
    ];

    [Fact(Explicit = true)]
    public async Task Pages_of_a_large_network_beside_those_of_a_small_one()
    {
        await using var server = await Server.StartAsync();
        var api = server.Admin;
        await api.PutAsync($"tokens/{Card}");
        using (var charger = await api.AddChargerAsync("S1"))
        {
            await charger.StatusAsync("Available");
            await charger.StopAsync(await charger.StartAsync());
        }

        var small = await TimeAsync(server, "operator");
        var started = Stopwatch.GetTimestamp();
        var rows = Enumerable.Range(2, Stations - 1).Select(number => FormattableString.Invariant(
            $"S{number},Place {number},{-34.9 + number % 100 / 30.0},{-58 + number / 100 / 30.0}"));
        (await api.PostAsync("imports/stations", $"id,name,latitude,longitude\n{string.Join('\n', rows)}"))
            .ShouldHave(new { imported = true });
        Console.WriteLine($"Importing {Stations} stations: {Stopwatch.GetElapsedTime(started).TotalSeconds:0.0} s");
        await server.TerminateAsync();
        Multiply(server.Data.Combine("trifase.db"));
        await server.LaunchAsync();

        foreach (var (path, few, many) in Paths.Zip(small, await TimeAsync(server, "readOnly")))
            Console.WriteLine($"{path,-30} {many,4:0} ms, {many / few:0.0} times that of one station and one session");

        foreach (var format in new[] { "csv", "xlsx" })
        {
            var (tenth, all) = (await ExportAsync(server, format, days: 10), await ExportAsync(server, format, days: 101));
            Console.WriteLine(
                $"Exporting all sessions as {format}: {all.Seconds:0} s, peak memory {all.Peak / tenth.Peak:0.00} times that for a tenth");
        }
    }

    private static async Task<(double Seconds, double Peak)> ExportAsync(Server server, string format, int days)
    {
        await server.RestartAsync();
        var started = Stopwatch.GetTimestamp();
        using var http = new HttpClient { DefaultRequestHeaders = { Authorization = new("Bearer", Server.AdminKey) } };
        await using var file = await http.GetStreamAsync(
            new Uri(server.Url, $"/api/v1/reports/sessions?format={format}&from={In(-1440 * days)}"));
        await file.CopyToAsync(Stream.Null);
        server.Process.Refresh();
        return (Stopwatch.GetElapsedTime(started).TotalSeconds, server.Process.PeakWorkingSet64);
    }

    /// <summary>The one real session, spread over all stations and the last hundred days.</summary>
    private static void Multiply(string file)
    {
        using var db = new SqliteConnection($"Data Source={file};Pooling=false");
        db.Open();
        object? Run(string sql)
        {
            using var command = new SqliteCommand(sql, db);
            return command.ExecuteScalar();
        }

        string Copy(string table, int count, Dictionary<string, string> own)
        {
            var columns = ((string)Run($"SELECT group_concat(name) FROM pragma_table_info('{table}')")!).Split(',');
            return $"WITH RECURSIVE n(i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < {count}) INSERT INTO {table} "
                + $"SELECT {string.Join(", ", columns.Select(column => own.GetValueOrDefault(column, $"t.\"{column}\"")))} "
                + $"FROM n, (SELECT * FROM {table} LIMIT 1) t";
        }

        var ago = $"({Sessions} - i) * 8640";
        Run("PRAGMA cache_size = -1000000; PRAGMA synchronous = OFF; UPDATE stations SET connected_at = created_at");
        Run(Copy("connectors", Stations, new() { ["station_key"] = "i" }));
        Run(Copy("sessions", Sessions, new()
        {
            ["key"] = "i + 10000",
            ["transaction_id"] = "i + 10000",
            ["station_key"] = $"i % {Stations} + 1",
            ["station_id"] = $"'S' || (i % {Stations} + 1)",
            ["started_at"] = $"t.started_at - {ago}",
            ["ended_at"] = $"CASE WHEN i < {Sessions - 2000} THEN t.ended_at - {ago} END",
            ["needs_review"] = "i % 500 = 0",
        }));
    }

    /// <summary>From following a link until all of the page's data is shown: the median, after a round to warm up.</summary>
    private async Task<double[]> TimeAsync(Server server, string role)
    {
        await using var tab = await chromium.JoinAsync(server.Admin, role);
        var times = new List<(string Path, double Ms)>();
        foreach (var path in Enumerable.Repeat(Paths, Rounds + 1).SelectMany(paths => paths))
        {
            await tab.Page.ClickAsync("#menu .me");
            await tab.SeesAsync("Turn two-factor on");
            times.Add((path, await tab.Page.EvaluateAsync<double>(
                """
                async path => {
                  const started = performance.now(), left = document.querySelector('main h1'), frame = () =>
                      new Promise(requestAnimationFrame);
                  Blazor.navigateTo(path);
                  while (left.isConnected || !document.querySelector('main h1') || document.querySelector('main .loading')) await frame();
                  await frame();
                  return performance.now() - started;
                }
                """, path)));
        }

        return [.. times.Skip(Paths.Length).GroupBy(time => time.Path, time => time.Ms).Select(same => same.Order().ElementAt(Rounds / 2))];
    }
}
