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

    public string? Model { get; set; }

    public double? BatteryKwh { get; set; }

    public ConnectorType[] Connectors { get; set; } = [];

    public string? DriverId { get; set; }
}

/// <param name="Connectors">The types of connector that fit it.</param>
public sealed record VehicleInput(
    string? Name = null, string? Plate = null, string? Vin = null, string? Model = null, double? BatteryKwh = null,
    ConnectorType[]? Connectors = null, string? Driver = null);

public sealed record VehicleView(
    string Id, string? Name, string? Plate, string? Vin, string? Model, double? BatteryKwh, ConnectorType[] Connectors, string? Driver);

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
        row.Vin = Check.Text(input.Vin, "vin", 17);
        row.Model = Check.Text(input.Model, "model");
        row.BatteryKwh = Check.Range(input.BatteryKwh, "batteryKwh", 0.1, 10_000);
        row.Connectors = [.. (input.Connectors ?? []).Distinct()];
        row.DriverId = await change.Db.Drivers.RequireAsync("driver", input.Driver);
        row.MakeFindableBy(row.Name, row.Plate, row.Vin, row.Model);
    }

    private protected override async Task BeforeDeleteAsync(Change change, Vehicle row)
    {
        if (await change.Db.Tokens.FirstOrDefaultAsync(token => token.VehicleId == row.Id) is { } token)
            throw ProblemException.Conflict($"The token '{token.Uid}' still belongs to the vehicle '{row.Id}'. Change or remove it first.");
    }

    private protected override VehicleView ToView(Vehicle row) =>
        new(row.Id, row.Name, row.Plate, row.Vin, row.Model, row.BatteryKwh, row.Connectors, row.DriverId);
}
