using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Drivers;

public sealed class Vehicle : NamedRow
{
    public string? Name { get; set; }

    public string? Plate { get; set; }

    public string? Vin { get; set; }

    /// <summary>Of its charge controller. Like the VIN, it is kept as <see cref="TokenAlias"/> spells it.</summary>
    public string? Mac { get; set; }

    public string? Model { get; set; }

    public double? BatteryKwh { get; set; }

    public ConnectorType[] Connectors { get; set; } = [];

    public string? DriverId { get; set; }

    // What it last said of its battery, by the bus extension. Stations' desks write these.
    public bool? IsBatteryFaulty { get; set; }

    public DateTimeOffset? BatteryAt { get; set; }

    public string? BatteryInfo { get; set; }
}

/// <param name="Connectors">The types of connector that fit it.</param>
/// <param name="Mac">Of its charge controller. By this or its VIN, a station with the bus extension knows it.</param>
public sealed record VehicleInput(
    string? Name = null, string? Plate = null, string? Vin = null, string? Model = null, double? BatteryKwh = null,
    ConnectorType[]? Connectors = null, string? Driver = null, string? Mac = null);

public sealed record VehicleView(
    string Id, string? Name, string? Plate, string? Vin, string? Model, double? BatteryKwh, ConnectorType[] Connectors, string? Driver,
    string? Mac);

public sealed record VehicleFilter(string? Search = null, string? Driver = null);

public sealed class VehicleCatalog(Database database) : Catalog<Vehicle, VehicleInput, VehicleView>(database, Kind, Permission.ReadDrivers)
{
    internal const string Kind = "vehicle";

    public Task<Page<VehicleView>> ListAsync(Caller caller, VehicleFilter filter, PageRequest page) =>
        ListAsync(caller, page, filter.Search, rows => rows.WhereGiven(filter.Driver, vehicle => vehicle.DriverId == filter.Driver));

    private protected override IQueryable<Vehicle> Visible(IQueryable<Vehicle> rows, Caller caller) =>
        rows.WhereGiven(caller.DriverId, vehicle => vehicle.DriverId == caller.DriverId);

    private protected override async Task ApplyAsync(Change change, Vehicle row, string id, VehicleInput input)
    {
        row.Name = Check.Text(input.Name, "name");
        row.Plate = Check.Text(input.Plate, "plate", 20);
        var (vin, mac) = (AliasOf(input.Vin, "vin"), AliasOf(input.Mac, "mac"));
        if (mac is not null && (mac.Length != 12 || !mac.All(char.IsAsciiHexDigit)))
            throw ProblemException.Invalid("mac must have twelve hex digits, such as 02:A1:B2:C3:D4:E5.");
        if (await change.Db.Vehicles.FirstOrDefaultAsync(other =>
                other.Id != id && ((vin != null && other.Vin == vin) || (mac != null && other.Mac == mac))) is { } twin)
        {
            throw ProblemException.Conflict($"The vehicle '{twin.Id}' has the same VIN or MAC address.");
        }

        (row.Vin, row.Mac) = (Check.Text(vin, "vin", 17), mac);
        row.Model = Check.Text(input.Model, "model");
        row.BatteryKwh = Check.Range(input.BatteryKwh, "batteryKwh", 0.1, 10_000);
        row.Connectors = [.. (input.Connectors ?? []).Distinct()];
        row.DriverId = await change.Db.Drivers.RequireAsync("driver", input.Driver);
        row.MakeFindableBy(row.Name, row.Plate, row.Vin, row.Mac, row.Model);
    }

    private protected override async Task BeforeDeleteAsync(Change change, Vehicle row)
    {
        if (await change.Db.Tokens.FirstOrDefaultAsync(token => token.VehicleId == row.Id) is { } token)
            throw ProblemException.Conflict($"The token '{token.Uid}' still belongs to the vehicle '{row.Id}'. Change or remove it first.");
    }

    private protected override VehicleView ToView(Vehicle row) =>
        new(row.Id, row.Name, row.Plate, row.Vin, row.Model, row.BatteryKwh, row.Connectors, row.DriverId, row.Mac);

    private static string? AliasOf(string? address, string field) =>
        Check.Text(address, field, 40) is { } text ? TokenAlias.Of(text) : null;
}
