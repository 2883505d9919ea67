using NodaTime.TimeZones;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Web.Ui.Forms;

/// <summary>What fields suggest as somebody types.</summary>
public sealed class Lookups(
    DriverCatalog drivers, GroupCatalog groups, VehicleCatalog vehicles, TokenCatalog tokens, StationCatalog stations, Accounts accounts,
    TariffCatalog tariffs, PriceSeriesCatalog series)
{
    private static readonly PageRequest Few = new(15);

    public static IReadOnlyList<Choice> Zones { get; } =
        [.. TzdbDateTimeZoneSource.Default.ZoneLocations!.Select(zone => zone.ZoneId).Append("UTC")
            .Order().Select(id => new Choice(id, id))];

    public static IReadOnlyList<Choice> Languages { get; } =
        [.. Language.All.Select(language => new Choice(language.Key, language.Value.Name))];

    public static IEnumerable<Choice> EventKinds(Texts texts) =>
        EventTypes.All.Select(type => new Choice(type, texts.Name("EventType", type)));

    /// <summary>Anybody may be named. Those who may see the accounts are offered them.</summary>
    public async Task<IEnumerable<Choice>> AssigneesAsync(Caller caller, string typed) =>
        (caller.Can(Permission.Manage) ? (await accounts.ListAsync(caller, null, new(1000))).Items : [])
            .Where(account => account.Role != Role.Driver).Select(account => account.Name).Prepend(caller.Name).Distinct()
            .Where(name => name.Contains(typed, StringComparison.OrdinalIgnoreCase)).Select(name => new Choice(name, ""));

    public async Task<IEnumerable<Choice>> DriversAsync(Caller caller, string typed) =>
        (await drivers.ListAsync(caller, new(typed), Few)).Items.Select(driver => new Choice(driver.Id, driver.Name ?? ""));

    public async Task<IEnumerable<Choice>> GroupsAsync(Caller caller, string typed) =>
        (await groups.ListAsync(caller, typed, Few)).Items.Select(group => new Choice(group.Id, group.Name ?? ""));

    public async Task<IEnumerable<Choice>> TariffsAsync(Caller caller, string typed) =>
        (await tariffs.ListAsync(caller, typed, Few)).Items.Select(tariff => new Choice(tariff.Id!, tariff.Currency));

    public async Task<IEnumerable<Choice>> PriceSeriesAsync(Caller caller, string typed) =>
        (await series.ListAsync(caller, typed, Few)).Items.Select(one => new Choice(one.Id, one.Name ?? ""));

    public async Task<IEnumerable<Choice>> VehiclesAsync(Caller caller, string typed) =>
        (await vehicles.ListAsync(caller, new(typed), Few)).Items.Select(vehicle => new Choice(vehicle.Id, vehicle.Name ?? ""));

    public async Task<IEnumerable<Choice>> TokensAsync(Caller caller, string typed) =>
        (await tokens.ListAsync(caller, new(typed), Few)).Items.Select(token => new Choice(token.Uid, token.Label ?? token.Driver ?? ""));

    public async Task<IEnumerable<Choice>> StationsAsync(Caller caller, string typed) =>
        (await stations.ListAsync(caller, new(typed), Few)).Items.Select(station => new Choice(station.Id, station.Name ?? ""));

    /// <summary>Ids mind letter case, and people who type one into a filter do not.</summary>
    public async Task<string?> StationMeantByAsync(Caller caller, string? typed) => typed is null or { Length: > Station.MaxIdLength }
        ? typed
        : (await stations.ListAsync(caller, new(typed), new())).Items.Select(station => station.Id)
            .Where(id => id.Equals(typed, StringComparison.OrdinalIgnoreCase)).MinBy(id => id != typed) ?? typed;
}
