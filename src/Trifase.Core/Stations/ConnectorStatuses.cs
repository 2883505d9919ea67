using Trifase.Core.Monitoring;
using Trifase.Core.Sessions;
using Trifase.Core.Storage;

namespace Trifase.Core.Stations;

/// <summary>Takes a status report into the history, the live state and, for a fault, the events.</summary>
internal static class ConnectorStatuses
{
    public static StationAnswer Record(Turn turn, SessionBook sessions, StatusReport report)
    {
        var at = turn.Resolve(report.Time);
        var change = new StatusChange
        {
            At = at.At,
            ReceivedAt = at.Received,
            StationKey = turn.Station.Key,
            Evse = report.Evse,
            Connector = report.Connector,
            Status = report.Status,
            ErrorCode = Station.Reported(report.ErrorCode),
            VendorErrorCode = Station.Reported(report.VendorErrorCode),
            Info = Station.Reported(Redaction.InProse(report.Info)),
            Fingerprint = Fingerprint.Of(
                $"{report.Evse}|{report.Connector}|{report.Status}|{report.ErrorCode}|{report.VendorErrorCode}|{report.Info}"),
        };

        var connector = FindOrAdd(turn, report);
        var isUnchanged = connector is { StatusAt: not null }
            && (connector.Status, connector.ErrorCode, connector.VendorErrorCode, connector.Info)
            == (change.Status, change.ErrorCode, change.VendorErrorCode, change.Info);
        var isOutdated = connector?.IsOutdated(at) ?? true;

        // Many stations repeat their status every few minutes, which is no news.
        if (isOutdated || !isUnchanged)
        {
            turn.Changes.Add(change);
            RaiseFault(turn, report, change);
        }

        if (!isOutdated)
        {
            turn.Changes.Edit(connector!).Report(change, at, isUnchanged);
            if (StateOf(report.Status) is { } state && sessions.ActiveOn(report.Evse) is { } session)
                turn.Changes.Edit(session).ChangeState(state, at);
            if (report.Status is ConnectorStatus.Faulted or ConnectorStatus.Unavailable)
            {
                foreach (var struck in sessions.Active.Where(active => report.Evse == 0 || active.Evse == report.Evse))
                {
                    turn.Changes.Edit(struck).Withhold(at.At);
                    struck.HadChargerFault |= report.Status == ConnectorStatus.Faulted;
                }
            }
        }

        return StationAnswer.Stored;
    }

    private static Connector? FindOrAdd(Turn turn, StatusReport report)
    {
        var connectors = turn.Station.Connectors;
        var connector = connectors.Find(known => known.Evse == report.Evse && known.Number == report.Connector);
        if (connector is not null || connectors.Count >= Connector.MostPerStation || report.Evse < 0 || report.Connector < 0)
            return connector;

        // A blank row and then an edit of it, so that the status is not lost if the operator describes this connector just now.
        var blank = turn.Changes.Add(new Connector { StationKey = turn.Station.Key, Evse = report.Evse, Number = report.Connector });
        connectors.Add((Connector)blank.Copy());
        return connectors[^1];
    }

    private static void RaiseFault(Turn turn, StatusReport report, StatusChange change)
    {
        var isFaulted = change.Status == ConnectorStatus.Faulted;
        if (!isFaulted && change.ErrorCode is null)
            return;

        var place = change.Evse == 0 ? "The station" : $"EVSE {change.Evse}";
        var what = isFaulted ? $"{place} is faulted" : $"{place} reports an error";
        var causes = string.Join(", ", new[] { change.ErrorCode, change.VendorErrorCode, change.Info }.OfType<string>());
        turn.Raise(new(
            isFaulted ? EventTypes.Faulted : EventTypes.Error,
            causes.Length > 0 ? $"{what}: {causes}" : what,
            report.Time,
            change.Evse,
            Code: change.ErrorCode,
            VendorCode: change.VendorErrorCode));
    }

    private static ChargingState? StateOf(ConnectorStatus status) => status switch
    {
        ConnectorStatus.Charging => ChargingState.Charging,
        ConnectorStatus.SuspendedEv => ChargingState.SuspendedEv,
        ConnectorStatus.SuspendedEvse => ChargingState.SuspendedEvse,
        _ => null,
    };
}
