using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Money;

/// <summary>The card is Ana's, and CDRs are issued at once.</summary>
public abstract class MoneyTests(SharedServer shared) : OperatorTests(shared)
{
    protected static object Part(string type, double price, int step = 1) => new { type, price, vat = 22, step_size = step };

    protected static object TariffOf(params object[] parts) =>
        new { currency = "UYU", elements = new[] { new { price_components = parts } } };

    /// <summary>By default a kWh costs 10, and 12.20 with VAT.</summary>
    protected async Task<Charger> OpenAsync(object? tariff = null, string protocol = V16, string billing = "postpaid")
    {
        await Api.PatchAsync("billing-settings", new { cdrSeconds = 0, legalName = "Carga del Sur" });
        await Api.PutAsync("tariffs/day", tariff ?? TariffOf(Part("ENERGY", 10)));
        await Api.PutAsync("sites/park", new { tariff = "day", hostShare = 10 });
        await Api.PutAsync("drivers/ana", new { name = "Ana Núñez", billing });
        await Api.PutAsync($"tokens/{Card}", new { driver = "ana" });
        return await Api.AddChargerAsync(protocol: protocol, settings: new { site = "park", @public = true });
    }

    /// <summary>Sessions of 7 kWh in half an hour, and then their CDRs, newest first.</summary>
    protected async Task<JsonArray> ChargeAsync(Charger charger, int sessions = 1)
    {
        for (var index = 0; index < sessions; index++)
            await charger.StopAsync(await charger.StartAsync(31 * index, 7000 * index), 31 * index + 30, 7000 * (index + 1));
        return await Api.UntilListAsync("cdrs", [.. Enumerable.Repeat(new { }, sessions)]);
    }

    protected Task<JsonNode> BookAsync(string id, string kind, double amount) =>
        Api.PutAsync($"book/entries/{id}", new { kind, amount, currency = "UYU", driver = "ana" });

    protected Task BalanceShouldBe(object balance) => Api.UntilListAsync("balances?driver=ana", balance);
}
