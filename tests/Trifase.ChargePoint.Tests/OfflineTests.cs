using Trifase.ChargePoint.Storage;

namespace Trifase.ChargePoint.Tests;

public class OfflineTests
{
    [Fact]
    public async Task What_happened_offline_leaves_in_order_and_gets_its_numbers_afterwards()
    {
        await using var bench = await StartAsync();
        await bench.ChargeAsync();
        await bench.GoOfflineAsync();

        await bench.PassAsync(2);
        await bench.UnplugAsync();
        await bench.ChargeAsync();
        await bench.PassAsync(1);
        await bench.UnplugAsync();
        await bench.PowerCycleAsync();
        bench.Server.Calls.Clear();
        await bench.GoOnlineAsync();

        Assert.Equal(
            [
                "BootNotification", "MeterValues 1", "MeterValues 1", "StopTransaction 1",
                "StartTransaction", "MeterValues 2", "StopTransaction 2",
            ],
            bench.Server.Calls.Where(call => call.Action != "StatusNotification")
                .Select(call => $"{call.Action} {call.Payload["transactionId"]}".Trim()));
        Assert.Equal([At(2), At(3)], bench.Sent("StopTransaction").Each<string>("timestamp"));
    }

    [Fact]
    public async Task Events_of_2_0_1_say_that_they_happened_offline()
    {
        await using var bench = await StartAsync(protocol: Ocpp201);
        await bench.ChargeAsync();

        await bench.GoOfflineAsync();
        await bench.PassAsync(2);
        await bench.GoOnlineAsync();
        await bench.UnplugAsync();

        Assert.Equal([null, null, true, true, null], bench.Sent("TransactionEvent").Each<bool?>("offline"));
    }

    [Fact]
    public async Task Of_the_statuses_made_offline_the_faults_and_the_latest_are_told()
    {
        await using var bench = await StartAsync();
        await bench.GoOfflineAsync();

        await bench.PlugAsync();
        bench.Hardware.SetFault(1, Faults.Ground, isPresent: true);
        bench.Hardware.SetFault(1, Faults.Ground, isPresent: false);
        await bench.UnplugAsync();
        await bench.GoOnlineAsync();

        Assert.Equal(["Available", "Faulted", "Available"], bench.Statuses());
    }

    [Fact]
    public async Task A_refused_start_is_tried_as_set_and_its_session_then_has_no_number()
    {
        await using var bench = await StartAsync();
        await bench.SetAsync("TransactionMessageAttempts", 3);
        await bench.SetAsync("TransactionMessageRetryInterval", 60);
        bench.Server.Answers["StartTransaction"] = _ => new CallError("InternalError");
        await bench.PlugAsync();

        bench.Station.Charger.Present(new(Card));
        foreach (var (sends, seconds) in new[] { (1, 60), (2, 120) })
        {
            await Wait.Until(() =>
                Assert.Contains(bench.Log, line => line.EndsWith($"Next try in {seconds} s.", StringComparison.Ordinal)));
            bench.LinkTime.Skip(TimeSpan.FromSeconds(seconds - 1));
            await bench.Server.CallAsync("ClearCache", new { });
            Assert.Equal(sends, bench.Sent("StartTransaction").Count);
            await bench.WaitOnLinkAsync(() => bench.Sent("StartTransaction").Count > sends);
        }

        await bench.UnplugAsync();
        Assert.Equal(3, bench.Sent("StartTransaction").Count);
        Assert.Equal([-1], bench.Sent("StopTransaction").Each<int>("transactionId"));
    }

    [Fact]
    public async Task A_message_without_an_answer_is_never_given_up()
    {
        await using var bench = await StartAsync();
        await bench.SetAsync("TransactionMessageAttempts", 1);
        await bench.ChargeAsync();
        var heard = 0;
        bench.Server.Answers["StopTransaction"] = _ => ++heard > 3 ? new { } : null;

        bench.Hardware.Unplug(1);
        await bench.WaitOnLinkAsync(() => bench.View is { Queued: 0, IsInSync: true }, step: 1);

        Assert.True(heard >= 4);
        Assert.Single(bench.Sent("StopTransaction").DistinctBy(stop => stop!.ToJsonString()));
    }

    [Theory, MemberData(nameof(Protocols), MemberType = typeof(Bench))]
    public async Task After_a_power_cut_the_session_is_closed_with_its_last_reading(string protocol)
    {
        await using var bench = await StartAsync(protocol: protocol);
        await bench.ChargeAsync();
        await bench.PassAsync(15);

        await bench.PowerCycleAsync(darkMinutes: 60);

        Assert.Equal(["PowerLoss"], bench.StopReasons());
        var stop = bench.Sent(bench.Is16 ? "StopTransaction" : "TransactionEvent")[^1]!;
        Assert.Equal(
            (At(15), 920), (stop.Text("timestamp"), (int)(stop["meterStop"] ?? stop["meterValue"]![1]!["sampledValue"]![0]!["value"])!));
        Assert.Equal((0, EvseStatus.Finishing), (bench.Hardware.Watts, bench.View[1].Status));
    }

    [Fact]
    public async Task A_new_process_on_the_same_file_closes_the_session_even_if_the_meter_forgot()
    {
        using var folder = new TemporaryFolder();
        async Task<Bench> LiveAsync(Func<Bench, Task> life)
        {
            using var database = new ChargerDatabase(folder.Combine("charger.db"));
            Assert.Contains("another process", Assert.Throws<IOException>(() => new ChargerDatabase(folder.Combine("charger.db"))).Message);
            await using var bench = await StartAsync(new() { Options = options => options with { Store = database.StoreOf("CP1") } });
            await life(bench);
            return bench;
        }

        await LiveAsync(async bench =>
        {
            await bench.ChargeAsync();
            await bench.GoOfflineAsync();
            await bench.PassAsync(15.5);
        });
        var second = await LiveAsync(_ => Task.CompletedTask);

        Assert.Equal(15, second.Sent("MeterValues").Count);
        second.Sent("StopTransaction")
            .ShouldHave(new[] { new { transactionId = 1, meterStop = 920, timestamp = At(15), reason = "PowerLoss" } });
    }

    [Fact]
    public async Task A_full_queue_skips_readings_but_no_start_or_stop()
    {
        await using var bench = await StartAsync(new() { Options = options => options with { MaxQueuedMessages = 5 } });
        await bench.ChargeAsync();
        await bench.GoOfflineAsync();

        await bench.PassAsync(30);
        await bench.UnplugAsync();
        await bench.AdmitsAsync(Card);
        await bench.GoOnlineAsync();

        Assert.Equal(5, bench.Sent("MeterValues").Count);
        Assert.Equal([1840, 1840], bench.Sent("StopTransaction").Each<int>("meterStop"));
    }

    [Fact]
    public async Task No_energy_flows_for_a_session_that_cannot_be_stored()
    {
        var store = new FailingStore();
        await using var bench = await StartAsync(new() { Options = options => options with { Store = store } });
        await bench.SetAsync("AuthorizationCacheEnabled", false);

        store.IsFailing = true;
        await bench.ChargeAsync();
        await bench.PassAsync(5);
        Assert.Equal(0, bench.Hardware[1].RegisterWh);
        store.IsFailing = false;
        await bench.PassAsync(1);

        Assert.Equal(3680, bench.Hardware.Watts);
        Assert.Contains("STORAGE", bench.Sent("StatusNotification").Each<string>("vendorErrorCode"));
    }

    private sealed class FailingStore : IChargerStore
    {
        private readonly VolatileStore inner = new();

        public bool IsFailing { get; set; }

        public IReadOnlyDictionary<string, byte[]> Load() => inner.Load();

        public void Commit(IReadOnlyDictionary<string, byte[]?> changes) =>
            inner.Commit(IsFailing ? throw new IOException("Full.") : changes);
    }
}
