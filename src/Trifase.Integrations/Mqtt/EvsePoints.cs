using Microsoft.EntityFrameworkCore;
using Trifase.Core;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Mqtt;

/// <summary>What a control room is told of one EVSE. A value that is unknown, or no longer true, is null.</summary>
internal sealed class EvsePoints
{
    /// <summary>Some stations send each measurand in a reading of its own.</summary>
    private const int ReadingsLookedAt = 12;

    /// <summary>Newest first.</summary>
    private readonly List<Sample[]> readings;
    private readonly bool isDirect;

    private EvsePoints(List<Sample[]> readings, bool? isKnownDirect)
    {
        this.readings = readings;

        // Only a DC charger learns the state of charge from most cars, or has two sides to tell apart.
        var all = readings.SelectMany(samples => samples).ToList();
        isDirect = isKnownDirect ?? (all.Exists(sample => sample is { Measurand: Sample.StateOfCharge, Value: > 0 })
            || (all.Exists(sample => sample.Location == Sample.Inlet) && all.Exists(sample => sample.Location == "Outlet")));
    }

    public static async Task<Dictionary<string, object?>> OfAsync(TrifaseDb db, Station station, int evse, bool isOnline)
    {
        var session = await db.Sessions.Where(row => row.StationKey == station.Key && row.Evse == evse)
            .OrderByDescending(row => row.StartedAt).ThenByDescending(row => row.Key).FirstOrDefaultAsync();
        var own = session is null ? [] : await db.Readings.Where(row => row.SessionKey == session.Key)
            .OrderByDescending(row => row.At).Take(ReadingsLookedAt).ToListAsync();
        var idle = await db.Readings.Where(row => row.StationKey == station.Key && row.SessionKey == null)
            .OrderByDescending(row => row.At).Take(ReadingsLookedAt).ToListAsync();
        var recent = own.Concat(idle.Where(row => row.Evse == evse)).OrderByDescending(row => row.At).ToList();
        var described = station.Connectors.FindAll(one => one.Evse == evse && one is not { Type: null, Mode: null });
        bool? isDirect = described is [] ? station.Extension == Extension.Bus ? true : null : described.Exists(one => one.IsDirect);
        EvsePoints Of(IEnumerable<Reading> rows) => new([.. rows.Select(row => SamplePacking.Unpack(row.Samples).ToArray())], isDirect);

        var active = session is { IsActive: true } ? session : null;
        var all = Of(recent);
        var live = Of(recent.Where(row =>
            isOnline && (active is null ? row.SessionKey is null && !(row.At < session?.EndedAt) : row.SessionKey is not null)));
        return new()
        {
            ["state"] = !isOnline ? "offline" : StateOf(station.Foremost(evse)?.Status ?? ConnectorStatus.Unknown, active?.State),
            ["dcVolts"] = live.Direct("Voltage"),
            ["dcAmps"] = live.Direct(Sample.Current),
            ["acActivePowerW"] = live.Alternating(Sample.Power),
            ["acReactivePowerVar"] = live.Total("Power.Reactive.Import", _ => true),
            ["stateOfCharge"] = active?.StateOfCharge,
            ["acEnergyWh"] = all.Alternating(Sample.EnergyRegister),
            ["dcEnergyWh"] = all.Direct(Sample.EnergyRegister),
            ["sessionEnergyWh"] = session?.EnergyWh,
            ["temperatureC"] = live.Hottest(),
            ["vehicle"] = active?.VehicleId ?? (active is { IsBus: true } ? active.Token : null),
            ["stopCause"] = session?.StopReason,
            ["alarms"] = AlarmsOf(station, evse, active),
        };
    }

    /// <summary>A 2.x connector is only ever occupied, and its session tells the rest.</summary>
    private static string StateOf(ConnectorStatus status, ChargingState? session) =>
        status != ConnectorStatus.Occupied ? Documents.NameOf(status)
        : session is ChargingState.Charging or ChargingState.SuspendedEv or ChargingState.SuspendedEvse ? Documents.NameOf(session.Value)
        : Documents.NameOf(ConnectorStatus.Occupied);

    private static List<Alarm> AlarmsOf(Station station, int evse, Session? active) =>
    [
        .. station.Connectors.Where(one =>
            (one.Evse == evse || one.Evse == 0) && (one.ErrorCode is not null || one.Status == ConnectorStatus.Faulted))
            .OrderBy(one => (one.Evse, one.Number)).Select(one => new Alarm(one.ErrorCode ?? "Faulted", one.VendorErrorCode, one.Info)),
        .. active is { HadBatteryFault: true } ? [new Alarm("BatteryFault", null, null)] : (Alarm[])[],
    ];

    private double? Direct(string measurand) =>
        isDirect ? Total(measurand, sample => sample is { Phase: null, Location: null or "Outlet" or "Cable" or "EV" }) : null;

    private double? Alternating(string measurand) => Total(measurand, sample => sample.Location == Sample.Inlet)
        ?? (isDirect ? null : Total(measurand, sample => sample.Location is null or "Outlet" or "Cable"));

    /// <summary>Of the latest reading that has it: the station's own total, or else the sum of its phases.</summary>
    private double? Total(string measurand, Func<Sample, bool> counts) => Latest(measurand, counts) is not { } samples ? null
        : samples.FindLast(sample => sample.Phase is null) is { } whole ? whole.InBaseUnit().Value
        : samples.Where(sample => sample.Phase != "N").DistinctBy(sample => sample.Phase).Sum(sample => sample.InBaseUnit().Value);

    private double? Hottest() => Latest("Temperature", _ => true)?.Max(sample => sample.InBaseUnit() switch
    {
        ({ } degrees, "Fahrenheit") => Math.Round((degrees - 32) / 1.8, 1),
        ({ } degrees, "K") => Math.Round(degrees - 273.15, 1),
        var (degrees, _) => degrees,
    });

    private List<Sample>? Latest(string measurand, Func<Sample, bool> counts) => readings
        .Select(samples => samples.Where(sample => sample.Measurand == measurand && sample.Value is not null && counts(sample)).ToList())
        .FirstOrDefault(samples => samples is not []);

    private sealed record Alarm(string Code, string? VendorCode, string? Info);
}
