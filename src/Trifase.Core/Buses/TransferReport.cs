using Trifase.Core.Monitoring;
using Trifase.Core.Stations;

namespace Trifase.Core.Buses;

/// <summary>A vendor's own message.</summary>
/// <param name="Notice">It as an event, for where nothing acts on it.</param>
/// <param name="Message">What it means in the bus extension; null if that has no such message.</param>
[GenerateSerializer, Immutable]
public sealed record TransferReport(Notice Notice, BusMessage? Message) : StationReport;

[GenerateSerializer, Immutable]
public abstract record BusMessage;

[GenerateSerializer, Immutable]
public sealed record VehicleStatus(StationTime Time, string Tag, bool IsBatteryFaulty, int? Evse, string? Info) : BusMessage;

/// <param name="IsInMaintenance">Null leaves it as it was.</param>
[GenerateSerializer, Immutable]
public sealed record ChargerStatus(StationTime Time, bool? IsInMaintenance, int? Evse, Coupler Coupler, string? Info) : BusMessage;

/// <param name="Field">The first that is missing or has no valid value.</param>
[GenerateSerializer, Immutable]
public sealed record BrokenBusMessage(string Field) : BusMessage;

/// <summary>The extension's <c>mode</c>.</summary>
public enum Coupler
{
    Pantograph,
    InvPantograph,
    AcMode3,
    Combo2,
    Chademo,
    Others,
}

/// <summary>By OCPP's names.</summary>
public enum TransferStatus
{
    UnknownVendorId,
    UnknownMessageId,
    Accepted,
    Rejected,
}
