namespace Trifase.EndToEnd.Tests.Money;

public class PrepaidTests(SharedServer shared) : MoneyTests(shared)
{
    [Theory]
    [InlineData(V16, "Blocked")]
    [InlineData(V201, "NoCredit")]
    public async Task No_balance_means_no_start_and_an_entry_is_booked_once(string protocol, string refusal)
    {
        using var charger = await OpenAsync(protocol: protocol, billing: "prepaid");
        Assert.Equal(refusal, await charger.VerdictAsync(Card));
        (await Api.TryAsync("POST", "stations/CP1/commands/start", new { token = Card }))
            .ShouldBeProblem(HttpStatusCode.Conflict, "balance");

        await Task.WhenAll(Enumerable.Range(0, 5).Select(_ => BookAsync("bank-1", "topUp", 100)));
        await BookAsync("gift", "bonus", 20);

        Assert.Equal("Accepted", await charger.VerdictAsync(Card));
        await BalanceShouldBe(new { balance = 120, bonus = 20, available = 120 });
        foreach (var (id, detail) in new[] { ("bank-1", "another content"), ("bank-2", "At most 100") })
        {
            (await Api.TryAsync("PUT", $"book/entries/{id}", new { kind = "refund", amount = 101, currency = "UYU", driver = "ana" }))
                .ShouldBeProblem(HttpStatusCode.Conflict, detail);
        }

        (await Api.TryAsync("DELETE", "drivers/ana")).ShouldBeProblem(HttpStatusCode.Conflict, "balance");
    }

    [Fact]
    public async Task Two_sessions_on_one_balance_are_stopped_before_it_runs_out()
    {
        using Charger first = await OpenAsync(billing: "prepaid"),
            second = await Api.AddChargerAsync("CP2", settings: new { site = "park" });
        await BookAsync("bank", "topUp", 110);
        (Charger Charger, int Transaction)[] both =
            [(first, await first.StartAsync(meterStart: 0)), (second, await second.StartAsync(meterStart: 0))];

        foreach (var kwh in new[] { 1, 2, 3, 4 })
        {
            Assert.Empty(first.CallsOf("RemoteStopTransaction"));
            await Task.WhenAll(both.Select(one => one.Charger.MeterAsync(one.Transaction, 10 * kwh, 1000 * kwh)));
        }

        await BalanceShouldBe(new { balance = 110, available = 12.4 });
        foreach (var (charger, transaction) in both)
        {
            await charger.CalledAsync("RemoteStopTransaction");
            await charger.StopAsync(transaction, 41, 4100);
        }

        await BalanceShouldBe(new { balance = 9.96, available = 9.96 });
    }

    [Fact]
    public async Task Of_simultaneous_starts_only_those_are_let_in_whose_fee_is_covered_and_the_others_cost_nothing()
    {
        using var unused = await OpenAsync(TariffOf(Part("FLAT", 50)), billing: "prepaid");
        var chargers = await Task.WhenAll(
            Enumerable.Range(2, 4).Select(number => Api.AddChargerAsync($"CP{number}", settings: new { site = "park" })));
        await BookAsync("bank", "topUp", 130);

        var starts = await Task.WhenAll(chargers.Select(charger => charger.StartNowAsync()));

        Assert.Equal(["Accepted", "Accepted", "Blocked", "Blocked"], starts.Select(start => start["idTagInfo"].Text("status")).Order());
        await Task.WhenAll(chargers.Zip(starts, (charger, start) => charger.StopNowAsync(start, meterStop: 3)));
        await Api.UntilListAsync("cdrs", new { }, new { }, new { }, new { });
        await BalanceShouldBe(new { balance = 8 });
        Array.ForEach(chargers, charger => charger.Dispose());
    }

    [Fact]
    public async Task What_was_charged_offline_without_a_balance_is_debt()
    {
        using var charger = await OpenAsync(billing: "prepaid");

        await ChargeAsync(charger);

        await Api.ListAsync("book/accounts?inDebt=true").ShouldBe(new { name = "driver/ana", balance = -85.4 });
        Assert.Equal(0, (await Api.ListAsync("book/accounts", limit: 2)).Each<decimal>("balance").Sum());
    }

    [Fact]
    public async Task A_driver_limits_the_cost_of_their_own_session_and_cannot_lift_the_operators_limit()
    {
        using var charger = await OpenAsync();
        var driver = await Api.NewKeyAsync(new { name = "App", role = "driver", driver = "ana" });
        var transaction = await charger.StartAsync(meterStart: 0);
        var limits = $"sessions/{(await Api.ListAsync("sessions"))[0].Text("id")}/limits";

        await driver.PutAsync(limits, new { cost = 30 });
        await charger.MeterAsync(transaction, 10, 1000);
        await charger.MeterAsync(transaction, 20, 2000);

        await charger.CalledAsync("RemoteStopTransaction");
        await Api.PutAsync(limits, new { cost = 25 });
        (await driver.TryAsync("PUT", limits, new { })).ShouldBeProblem(HttpStatusCode.Forbidden);
    }
}
