using Trifase.Cli.Simulate;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Commands;
using Trifase.Core.Drivers;
using Trifase.Core.Files;
using Trifase.Core.Fleet;
using Trifase.Core.Jobs;
using Trifase.Core.Monitoring;
using Trifase.Core.Reservations;
using Trifase.Core.Sites;
using Trifase.Core.Stations;

namespace Trifase.Cli.Demo;

/// <summary>Enters the demo into the server, through the same services as the API.</summary>
internal sealed class DemoRegistry(IServiceProvider services)
{
    private static readonly Caller Demo = new("demo", "Demo", Role.Operator, Operator.Default);

    public static IReadOnlyDictionary<Role, string> OpenAccounts { get; } =
        new Dictionary<Role, string> { [Role.Operator] = "operator@demo.invalid", [Role.Driver] = "driver@demo.invalid" };

    public async Task RegisterAsync(string password)
    {
        await Get<BillingSettingsCatalog>().PutAsync(Demo, "", _ => new("Trifase demo", TimeZone: DemoNetwork.Zone.Id));
        foreach (var (id, tariff) in DemoTariffs.All)
            await Get<TariffCatalog>().PutAsync(Demo, id, _ => tariff);
        foreach (var site in DemoNetwork.Stations.Select(station => station.Site).Distinct())
            await Get<SiteCatalog>().PutAsync(Demo, site.Id, _ => DemoNetwork.Describe(site));
        foreach (var station in DemoNetwork.Stations)
            await RegisterAsync(station, password);
        foreach (var group in DemoNetwork.Regulars.Select(regular => regular.Group).Distinct())
            await Get<GroupCatalog>().PutAsync(Demo, group.Id, _ => new(group.Name, group.OnlyAt is { } site ? [site.Id] : null));
        foreach (var regular in DemoNetwork.Regulars)
            await RegisterAsync(regular);

        var driver = DemoNetwork.Regulars.First();
        await Get<Balances>().PostAsync(Demo, "welcome", new(EntryKind.Bonus, 500, DemoTariffs.Currency, driver.Id));
        await Get<Core.Access.Accounts>().InviteAsync(Demo, new(OpenAccounts[Role.Operator], "Demo operator", Role.Operator));
        await Get<Core.Access.Accounts>().InviteAsync(Demo, new(OpenAccounts[Role.Driver], driver.Name, Role.Driver, Driver: driver.Id));
    }

    public Task ShareSupplyAsync() => Get<SiteCatalog>().PutAsync(Demo, DemoNetwork.FacultyId, _ => DemoNetwork.FacultySupply);

    public Task ConfigureAsync(string stationId, string key, string value) =>
        Get<StationCommands>().SendAsync(Demo, stationId, new ChangeConfigurationCommand(key, value));

    /// <summary>Something for each page of upkeep to show.</summary>
    public async Task SetUpUpkeepAsync()
    {
        var (group, now) = (DemoNetwork.FacultyId, Get<TimeProvider>().GetUtcNow());
        await Get<StationGroupCatalog>().PutAsync(Demo, group, _ => new("Faculty chargers", Sites: [DemoNetwork.FacultyId]));
        await Get<TemplateCatalog>().PutAsync(Demo, "offline", _ => new([new("LocalAuthorizeOffline", "true")], "Cards work offline"));
        await Get<RuleCatalog>().PutAsync(Demo, "restart", _ => new(
            "Restart after ten minutes in fault", EventTypes.Faulted, AfterSeconds: 600, Command: "reset"));
        await Get<FirmwareLibrary>().AddAsync(Demo, "ac-2.0", new("2.0", "ac-2.0.bin"), new MemoryStream([.. "version 2.0\n"u8]), default);
        await Get<JobBoard>().FetchLogsAsync(Demo, new() { StationGroup = group });

        var driver = DemoNetwork.Regulars.First();
        var from = DateTimeOffset.FromUnixTimeSeconds((now.ToUnixTimeSeconds() / 3600 + 2) * 3600);
        var station = DemoNetwork.Stations.First(one => one.Connector.Type == ConnectorType.Ccs2).Plan.Id;
        await Get<Bookings>().BookAsync(Demo, new(driver.Token, from, from.AddMinutes(45), station));
    }

    private async Task RegisterAsync(DemoStation station, string password)
    {
        var site = station.Site;
        await Get<StationCatalog>().PutAsync(Demo, station.Plan.Id, _ => new(
            station.Name, site.Id, password, TimeZone: DemoNetwork.Zone.Id, Language: "es", Address: site.Address, Position: site.Position,
            Public: site.IsPublic, Reservable: site.IsPublic, LocalList: true,
            Extension: station.Plan.Model == StationPlan.Pantograph ? Extension.Bus : null,
            Tariff: DemoTariffs.Of(station.Connector.Type)));
        for (var evse = 1; evse <= station.Timetables.Length; evse++)
            await Get<ConnectorCatalog>().PutAsync(Demo, station.Plan.Id, evse, number: 1, station.Connector);
    }

    /// <summary>A bus is its own token, and has no driver.</summary>
    private async Task RegisterAsync(Regular regular)
    {
        var isBus = regular.Vehicle.Mac is not null;
        var driver = isBus ? null : regular.Id;
        if (driver is not null)
            await Get<DriverCatalog>().PutAsync(Demo, driver, _ => new(regular.Name, Language: "es", Group: regular.Group.Id));
        await Get<VehicleCatalog>().PutAsync(Demo, regular.Id, _ => new(
            regular.Name, Model: regular.Model, BatteryKwh: regular.Vehicle.BatteryKwh, Driver: driver, Mac: regular.Vehicle.Mac,
            Connectors: isBus ? [ConnectorType.Pantograph] : [ConnectorType.Type2, ConnectorType.Ccs2]));
        await Get<TokenCatalog>().PutAsync(Demo, regular.Token, _ => new(
            Type: isBus ? TokenType.MacAddress : TokenType.Rfid, Group: regular.Group.Id, Driver: driver, Vehicle: regular.Id));
    }

    private T Get<T>() where T : notnull => services.GetRequiredService<T>();
}
