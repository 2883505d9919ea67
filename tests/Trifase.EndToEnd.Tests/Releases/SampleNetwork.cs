namespace Trifase.EndToEnd.Tests.Releases;

/// <summary>A little of everything that an operator keeps, made through the API and chargers' messages.</summary>
internal static class SampleNetwork
{
    public const string Password = "the-samples-station-password", Image = "the firmware's image";

    /// <summary>What is read back. Each answer must stay the same for ever, so nothing here may depend on the day.</summary>
    public static readonly string[] Paths =
    [
        "accounts", "audit", "balances?driver=d1", "billing-settings", "book/accounts", "book/entries", "cdrs", "certificate-authority",
        "drivers", "event-definitions", "events", "firmware", "grid-limits", "groups", "jobs", "keys", "local-lists",
        "maintenance-windows", "meters", "partners", "price-series", "quirks", "reservations", "rules", "sessions", "settings", "sites",
        "station-groups", "stations", "stations/CP1/readings", "stations/CP1/statuses", "stations/CP1/trace", "tariffs",
        "tariffs/day/versions", "templates", "tokens", "vehicles", "webhooks",
    ];

    /// <summary>It leaves four CDRs, one of them a credit, and a session that still runs on CP1.</summary>
    public static async Task FillAsync(Api api, Uri webhook)
    {
        await api.PatchAsync("settings", new { eventDays = 36_500, readingDays = 36_500 });
        await api.PutAsync("webhooks/books", new { url = webhook, events = (string[])["cdr.issued"] });
        await AddMoneyAsync(api);
        var position = new { latitude = -34.9, longitude = -56.2 };
        await api.PutAsync("stations/CP1", new { name = "Plaza Ñandú", site = "park", password = Password, position, reservable = true });
        await api.PutAsync("stations/CP1/evses/1/connectors/1", new { type = "type2", mode = "mode3", phases = 3, volts = 230, amps = 32 });
        await ChargeAsync(api);
        await AddUpkeepAsync(api);
    }

    public static Task<Charger> ConnectAsync(Api api) => Charger.ConnectAsync(api.StationUrl("CP1"), configure: Basic("CP1", Password));

    private static async Task AddMoneyAsync(Api api)
    {
        await api.PatchAsync("billing-settings", new { cdrSeconds = 0, legalName = "Carga del Sur" });
        foreach (var price in new[] { 9, 10 })
        {
            var parts = new[] { new { type = "ENERGY", price, vat = 22, step_size = 1 } };
            await api.PutAsync("tariffs/day", new { currency = "UYU", elements = new[] { new { price_components = parts } } });
        }

        await api.PutAsync("price-series/market", new { currency = "UYU" });
        await api.PutAsync("sites/park", new { tariff = "day", hostShare = 10 });
        await api.PutAsync("drivers/d1", new { name = "Conducción 1", billing = "prepaid" });
        await api.PutAsync("drivers/d2", new { group = "fleet" });
        await api.PutAsync("vehicles/v1", new { mac = "02-00-00-00-00-01", driver = "d2" });
        await api.PutAsync($"tokens/{Card}", new { driver = "d1" });
        await api.PutAsync("book/entries/first", new { kind = "topUp", amount = 1000.25, currency = "UYU", driver = "d1" });
        await api.PostAsync("accounts", new { email = "staff@example.test", name = "Staff", role = "readOnly" });
        await api.PutAsync("partners/hub", new { name = "Visitors" });
    }

    private static async Task ChargeAsync(Api api)
    {
        using var older = await ConnectAsync(api);
        await older.BootAsync();
        await older.FaultAsync();
        await older.StatusAsync("Available");
        await older.MeterAsync(null, 0, 990, connectorId: 0);
        var first = await older.StartAsync();
        await older.MeterAsync(first, 30, 4500);
        await older.StopAsync(first);
        await api.UntilListAsync("cdrs", new { });
        await api.PostAsync($"sessions/{first}/correct", new { reason = "Half of it was a test", energyWh = 3500 });
        await api.UntilListAsync("cdrs", new { }, new { }, new { });

        using var newer = await api.AddChargerAsync("CP2", V201, new { site = "park" });
        await newer.EventAsync("Started", 0);
        await newer.EventAsync("Ended", 1);
        await api.UntilListAsync("cdrs", new { }, new { }, new { }, new { });
        var job = await api.PostAsync("jobs", new { command = "clear-cache", stations = (string[])["CP2"] });
        await api.UntilAsync($"jobs/{job.Text("id")}", new { status = "done" });
        await older.MeterAsync(await older.StartAsync(minute: 100, meterStart: 8000), 110, 9000);
    }

    private static async Task AddUpkeepAsync(Api api)
    {
        using var meter = System.Security.Cryptography.ECDsa.Create(System.Security.Cryptography.ECCurve.NamedCurves.nistP256);
        await api.PutAsync("stations/CP3");
        await api.PutAsync("sites/yard", new
        {
            volts = 230,
            policy = "smart",
            circuits = new[] { new { id = "main", maxAmps = 40 } },
            outlets = new[] { new { station = "CP3", wiring = "L1", maxAmps = 32 } },
        });
        await api.PutAsync("meters/M1", new { station = "CP3", publicKey = meter.ExportSubjectPublicKeyInfoPem() });
        await api.PutAsync("station-groups/new", new { stations = (string[])["CP3"] });
        await api.PutAsync("local-lists/fleet", new { groups = (string[])["fleet"], stationGroup = "new" });
        await api.PutAsync(
            "templates/base", new { stationGroup = "new", settings = new[] { new { key = "HeartbeatInterval", value = "60" } } });
        await api.PutAsync("quirks/short", new { vendor = "other", quirks = new { listLength = 1 } });
        await api.PutAsync("firmware/two?version=2.0", Image);
        await api.PutAsync("event-definitions/e7", new { code = "e7", severity = "error", remedy = "Close the flap." });
        await api.PutAsync(
            "rules/restart", new { type = "connector.faulted", afterSeconds = 600, command = "reset", stationGroup = "new" });
        await api.PutAsync("maintenance-windows/work", new { until = In(60), stations = (string[])["CP3"] });
        var booking = await api.PostAsync("reservations", new { station = "CP1", token = Card, from = In(600), until = In(660) });
        await api.DeleteAsync($"reservations/{booking.Text("id")}");
    }
}
