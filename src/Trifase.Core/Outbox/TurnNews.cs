using Trifase.Core.Sessions;
using Trifase.Core.Stations;

namespace Trifase.Core.Outbox;

/// <summary>Finds the news in what a station's turn has changed. A repeated message changes nothing, and so makes none.</summary>
internal static class TurnNews
{
    public static void Add(Turn turn, StationLinks links)
    {
        var (audience, station) = (turn.Policy.Audience, turn.Station);
        var (hasStatus, hasMeasures) = (false, false);

        // By index, since news joins the same list.
        for (int index = 0, count = turn.Changes.Rows.Length; index < count; index++)
        {
            switch (turn.Changes.Rows[index])
            {
                case (Session session, var before):
                    AddSession(turn, session, (Session?)before);
                    hasMeasures = true;
                    break;
                case (Reading, _):
                    hasMeasures = true;
                    break;
                case (Connector connector, Connector before):
                    hasStatus |= (connector.Status, connector.ErrorCode, connector.VendorErrorCode)
                        != (before.Status, before.ErrorCode, before.VendorErrorCode);
                    break;
                case (Station, Station before):
                    hasStatus |= links.IsLive(before.Link) != links.IsLive(station.Link);
                    break;
            }
        }

        if (hasStatus)
            AddStatus(turn, links.IsLive(station.Link));
        if (hasMeasures && audience.Wants(NewsTypes.Measured))
            AddStation(turn, NewsTypes.Measured, data: null);
    }

    public static void AddStatus(Turn turn, bool isOnline)
    {
        if (turn.Policy.Audience.Wants(NewsTypes.StationStatus, turn.Policy.Audience.HasPartners && turn.Station.IsPublic))
            AddStation(turn, NewsTypes.StationStatus, Documents.ToStored(StationView.Of(turn.Station, isOnline, withTechnicalData: true)));
    }

    private static void AddStation(Turn turn, string type, string? data) => turn.Changes.Add(
        new News { At = turn.Now, Type = type, Subject = $"station/{turn.Station.Id}", StationKey = turn.Station.Key, Data = data });

    private static void AddSession(Turn turn, Session session, Session? before)
    {
        void Tell(string type)
        {
            if (!turn.Policy.Audience.Wants(type, (session.PartnerId ?? before?.PartnerId) is not null))
                return;
            turn.Changes.Add(new News
            {
                At = turn.Now,
                Type = type,
                Subject = $"session/{session.Key}",
                StationKey = session.StationKey,
                ObjectKey = session.Key,
                Data = Documents.ToStored(SessionView.Of(session)),
                DriverId = session.DriverId,
                TokenId = session.TokenId,
            });
        }

        if (before is null)
            Tell(NewsTypes.SessionStarted);
        if (!session.IsActive && before?.IsActive != false)
            Tell(NewsTypes.SessionEnded);
        else if (before is not null && Differs(before, session))
            Tell(NewsTypes.SessionUpdated);
    }

    private static bool Differs(Session one, Session other) =>
        (one.EnergyWh, one.PowerW, one.StateOfCharge, one.State, one.ExportedWh)
            != (other.EnergyWh, other.PowerW, other.StateOfCharge, other.State, other.ExportedWh)
        || (one.StartedAt, one.EndedAt, one.StopReason, one.TokenId, one.Verdict, one.Evse, one.Flags, one.ReviewedAt, one.Limits)
            != (other.StartedAt, other.EndedAt, other.StopReason, other.TokenId, other.Verdict, other.Evse, other.Flags, other.ReviewedAt,
                other.Limits);
}
