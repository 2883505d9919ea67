using System.Diagnostics;
using Trifase.Station.Rapi;
using static System.FormattableString;

namespace Trifase.Station.Tests;

/// <summary>Run by <c>bench/station</c>. It judges no time.</summary>
public class StationBenchmark(SharedServer shared) : StationTests(shared)
{
    private const int Rounds = 30, Outage = 2000;

    [Fact(Explicit = true)]
    public async Task From_card_to_power_and_the_memory_that_it_takes()
    {
        using var kit = new Kit(noise: 0);
        var bare = await BareExchangeAsync(kit);
        kit.Do(board => board.IsPlugged = true);
        using var pi = await StartAsync([kit]);

        List<double> times = [];
        for (var round = 0; round < Rounds; round++)
        {
            // At any moment of the driver's own rhythm.
            await Task.Delay(500 + 17 * round);
            var started = Stopwatch.GetTimestamp();
            pi.Swipe(Card);
            while (!kit.Do(board => board.IsRelayClosed))
                Thread.Sleep(1);
            times.Add(Stopwatch.GetElapsedTime(started).TotalMilliseconds);
            await UntilSessionAsync(new { status = "active" });
            pi.Swipe(Card);
            await UntilSessionAsync(new { status = "ended" });
        }

        var (first, sorted) = (times[0], times.Order().ToList());
        Console.WriteLine(
            Invariant(
                $"Card to closed relay: first {first:0} ms, median {sorted[Rounds / 2]:0.0} ms, slowest {sorted[^1]:0} ms"));
        Console.WriteLine(Invariant($"One bare RAPI exchange: {bare:0.00} ms; the median is {sorted[Rounds / 2] / bare:0} times that"));
        Console.WriteLine($"Peak memory after {Rounds} sessions: {PeakMiB(pi)} MiB");
        await FillQueueAsync(pi);
    }

    private static long PeakMiB(Pi pi) =>
        long.Parse(File.ReadLines($"/proc/{pi.Process.Id}/status").First(line => line.StartsWith("VmHWM", StringComparison.Ordinal)).Split(
            ' ', '\t')[^2], null) / 1024;

    private static async Task<double> BareExchangeAsync(Kit kit)
    {
        using var link = new RapiLink(await Ports.OpenAsync(kit.Port, default), _ => { }, default);
        await link.AskAsync("GS");
        var started = Stopwatch.GetTimestamp();
        for (var round = 0; round < 200; round++)
            await link.AskAsync("GS");
        return Stopwatch.GetElapsedTime(started).TotalMilliseconds / 200;
    }

    /// <summary>As after days without a link: it is started again on a queue that is full.</summary>
    private async Task FillQueueAsync(Pi pi)
    {
        pi.Kill();
        using (var database = new ChargePoint.Storage.ChargerDatabase(pi.Folder.Combine("data/station.db")))
        {
            database.StoreOf("charger").Commit(
                Enumerable.Range(1, Outage).ToDictionary(key => $"queue/{key}", key => (byte[]?)System.Text.Encoding.UTF8.GetBytes($$"""
                {"evse":1,"step":"Updated","cause":"Periodic","at":"{{At(0)}}",
                 "readings":[{"at":"{{At(key / 100.0)}}","context":"Sample.Periodic",
                 "values":[{"measurand":"Energy.Active.Import.Register","value":{{key}}},{"measurand":"Power.Active.Import","value":7360},
                 {"measurand":"Current.Import","value":32,"phase":"L1"},{"measurand":"Current.Offered","value":32}]}]}
                """)));
        }

        pi.Start();
        await Wait.Until(
            async () => Assert.NotEmpty((await Api.GetAsync($"stations/CP1/readings?from={At((Outage - 1) / 100.0)}"))["items"]!.AsArray()),
            5 * Wait.Deadline);
        Console.WriteLine($"Peak memory with {Outage} queued readings, until they are delivered: {PeakMiB(pi)} MiB");
    }
}
