using Microsoft.EntityFrameworkCore;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;

namespace Trifase.Core.Buses;

/// <summary>Takes the bus extension's two messages into the station, the vehicle and the events.</summary>
internal static class BusMessages
{
    public static async ValueTask<StationAnswer> RecordAsync(Turn turn, SessionBook sessions, TransferReport report, DeskServices services)
    {
        var notice = report.Notice;
        var evses = turn.Station.Connectors.Select(connector => connector.Evse).Where(evse => evse > 0).Distinct();
        var message = report.Message is VehicleStatus { Evse: null } && evses.Count() > 1
            ? new BrokenBusMessage("connectorId")
            : report.Message;
        switch (message)
        {
            case var _ when turn.Station.Extension != Extension.Bus:
                turn.Raise(notice);
                return new(Transfer: TransferStatus.UnknownVendorId);

            case VehicleStatus vehicle:
                await RecordAsync(turn, sessions, vehicle with { Evse = vehicle.Evse ?? evses.FirstOrDefault(1) }, notice, services);
                return new(Transfer: TransferStatus.Accepted);

            case ChargerStatus charger:
                Record(turn, charger, notice);
                return new(Transfer: TransferStatus.Accepted);

            case BrokenBusMessage broken:
                turn.Raise(notice with { Message = $"It was rejected for its field {broken.Field}", Severity = Severity.Warning });
                return new(Transfer: TransferStatus.Rejected);

            default:
                turn.Raise(notice);
                return new(Transfer: TransferStatus.UnknownMessageId);
        }
    }

    private static async Task RecordAsync(Turn turn, SessionBook sessions, VehicleStatus status, Notice notice, DeskServices services)
    {
        var (at, tag) = (turn.Resolve(status.Time), Station.Reported(status.Tag)!);
        var judged = await services.Tokens.JudgeAsync(turn.Station, tag, turn.Now);
        if (status.IsBatteryFaulty && await sessions.RunningAsync(status.Evse!.Value, at) is { } session
            && (session.HasToken(tag) || (judged.VehicleId is not null && judged.VehicleId == session.VehicleId)))
        {
            turn.Changes.Edit(session).HadBatteryFault = true;
        }

        await using var db = services.Database.Open(turn.Station.OperatorId);
        var vehicle = judged.VehicleId is { } id ? await db.Vehicles.FirstOrDefaultAsync(row => row.Id == id) : null;
        var (type, words) = status.IsBatteryFaulty ? (EventTypes.BatteryError, "The vehicle reports a fault of its battery")
            : (EventTypes.VehicleStatus, "The vehicle reports that its battery is good");
        turn.Raise(new(type, WithInfo(words, status.Info), status.Time, status.Evse, notice.Details), Token.IdOf(judged.Token));
        if (vehicle is not null && !IsOutdated(at, vehicle.BatteryAt))
        {
            turn.Changes.Edit(vehicle);
            (vehicle.IsBatteryFaulty, vehicle.BatteryAt) = (status.IsBatteryFaulty, at.At);
            vehicle.BatteryInfo = Station.Reported(Redaction.InProse(status.Info));
        }
    }

    private static void Record(Turn turn, ChargerStatus status, Notice notice)
    {
        var (at, station) = (turn.Resolve(status.Time), turn.Changes.Edit(turn.Station));
        var isOutdated = IsOutdated(at, station.BusStatusAt);
        var (type, words) = (isOutdated || status.IsInMaintenance == station.IsInMaintenance ? null : status.IsInMaintenance) switch
        {
            true => (EventTypes.Maintenance, "It has entered maintenance"),
            false => (EventTypes.Maintenance, "It has left maintenance"),
            null => (EventTypes.ChargerStatus, "The charger reports its state"),
        };
        turn.Raise(new(type, WithInfo(words, status.Info), status.Time, status.Evse, notice.Details));
        if (!isOutdated)
            (station.IsInMaintenance, station.Coupler, station.BusStatusAt) =
                (status.IsInMaintenance ?? station.IsInMaintenance, status.Coupler, at.At);
    }

    /// <summary>One that agrees with our clock is never old, even if another station's clock was ahead.</summary>
    private static bool IsOutdated(Moment at, DateTimeOffset? latest) => at.At < latest && at.Received - at.At > TimeSpan.FromMinutes(1);

    private static string WithInfo(string words, string? info) => info is null ? words : $"{words}: {info}";
}
