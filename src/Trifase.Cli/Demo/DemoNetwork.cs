using NodaTime;
using Trifase.ChargePoint.Simulation;
using Trifase.Cli.Simulate;
using Trifase.Core.Sites;
using Trifase.Core.Stations;
using Trifase.Ocpp;
using Trifase.Scheduling.Sites;

namespace Trifase.Cli.Demo;

internal sealed record DemoSite(string Id, string Name, string Address, Position Position, bool IsPublic);

internal sealed record DemoGroup(string Id, string Name, DemoSite? OnlyAt = null);

/// <summary>Somebody or something that comes to charge.</summary>
/// <param name="Token">A card, or a bus's MAC address.</param>
internal sealed record Regular(string Id, string Name, DemoGroup Group, string Token, string Model, Vehicle Vehicle);

/// <param name="Timetables">One for each EVSE.</param>
/// <param name="HistoryInterval">Between the readings of the history, in seconds.</param>
internal sealed record DemoStation(
    StationPlan Plan, string Name, DemoSite Site, ConnectorInput Connector, int HistoryInterval, params Timetable[] Timetables);

/// <summary>The demo's places, stations and drivers. All are made up, though the map is Montevideo's.</summary>
internal static class DemoNetwork
{
    public static readonly DateTimeZone Zone = DateTimeZoneProviders.Tzdb["America/Montevideo"];

    private static readonly DemoSite Faculty =
        new("faculty", "Faculty car park", "Parque Rodó, Montevideo", new(-34.9183, -56.1667), true);
    private static readonly DemoSite Roadside = new("rambla", "Rambla fast charger", "Buceo, Montevideo", new(-34.9046, -56.1302), true);
    private static readonly DemoSite BusStop =
        new("bus-stop", "Old town bus stop", "Ciudad Vieja, Montevideo", new(-34.9041, -56.2003), false);

    private static readonly DemoGroup Staff = new("staff", "Faculty staff"), Pool = new("pool", "Faculty pool cars", Faculty);
    private static readonly DemoGroup Taxis = new("taxis", "Taxis"), Buses = new("buses", "City buses", BusStop);

    private static readonly (string Model, Vehicle Vehicle)[] Cars =
    [
        ("City car", new() { BatteryKwh = 30, MaxAmps = 16, MaxKw = 40 }),
        ("Hatchback", new() { BatteryKwh = 45, MaxAmps = 30, MaxKw = 60 }),
        ("Crossover", new() { BatteryKwh = 60, MaxAmps = 32, MaxKw = 90 }),
        ("Saloon", new() { BatteryKwh = 75, MaxAmps = 32, MaxKw = 150 }),
    ];

    public static IReadOnlyList<DemoStation> Stations { get; } =
    [
        .. Enumerable.Range(1, 8)
            .Select(place => CarPark(place, Timetable.Office(Car(Staff, "Staff", place), Car(Staff, "Staff", place + 8)))),
        CarPark(9, Timetable.Shifts(PoolCar(1), firstHour: 0)),
        CarPark(10, Timetable.Shifts(PoolCar(2), firstHour: 3)),
        new(
            new("RAMBLA-DC") { Model = StationPlan.DualDc, Protocol = OcppVersion.V201 }, "Rambla twin DC", Roadside,
            new(ConnectorType.Ccs2, ChargingMode.Mode4, MaxKw: 120), HistoryInterval: 300,
            Timetable.Roadside([.. Enumerable.Range(1, 4).Select(number => Car(Taxis, "Taxi", number))]),
            Timetable.Roadside([.. Enumerable.Range(5, 4).Select(number => Car(Taxis, "Taxi", number))])),
        new(
            new("BUS-1") { Model = StationPlan.Pantograph }, "Old town pantograph", BusStop,
            new(ConnectorType.Pantograph, ChargingMode.Mode4, MaxKw: 500), HistoryInterval: 120,
            Timetable.BusLine([.. Enumerable.Range(1, 4).Select(Bus)])),
    ];

    /// <summary>The faculty's ten places on the three lines in turn, with less supply than they could take.</summary>
    public static SiteInput FacultySupply { get; } = Describe(Faculty) with
    {
        Volts = 230,
        Circuits = [new("main", MaxAmps: 69, MaxKw: 47.6, MaxImbalanceKw: 4.6)],
        Outlets =
        [
            .. Enumerable.Range(0, 10)
                .Select(place => new OutletDocument(
                    $"FAC-{place + 1:00}", $"L{place % 3 + 1}", Circuit: "main", MaxAmps: 32, FallbackAmps: 6)),
        ],
    };

    public static string FacultyId => Faculty.Id;

    public static IEnumerable<Regular> Regulars =>
        Stations.SelectMany(station => station.Timetables).SelectMany(timetable => timetable.Regulars);

    public static SiteInput Describe(DemoSite site) => new() { Name = site.Name, Address = site.Address, TimeZone = Zone.Id };

    private static DemoStation CarPark(int place, Timetable timetable) => new(
        new($"FAC-{place:00}") { Phases = 1 }, $"Faculty place {place}", Faculty,
        new(ConnectorType.Type2, ChargingMode.Mode3, Phases: 1, Volts: 230, Amps: 32), HistoryInterval: 900, timetable);

    private static Regular Car(DemoGroup group, string kind, int number) => new(
        $"{kind}-{number:00}".ToLowerInvariant(), $"{kind} {number:00}", group, $"{kind}{number:00}".ToUpperInvariant(),
        Cars[number % Cars.Length].Model, Cars[number % Cars.Length].Vehicle);

    /// <summary>Slow and large, so that it never fills up within its shift.</summary>
    private static Regular PoolCar(int number) =>
        Car(Pool, "Pool", number) with { Model = "Van", Vehicle = new() { BatteryKwh = 60, MaxAmps = 16, MaxKw = 50 } };

    private static Regular Bus(int number)
    {
        var mac = $"02000000B00{number}";
        return new($"bus-{number:00}", $"Bus {number:00}", Buses, mac, "12 m bus", Vehicle.Bus with { Mac = mac });
    }
}
