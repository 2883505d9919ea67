using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Sessions;

internal static class SessionQueries
{
    /// <summary>The active ones, but for those whose EVSE has since become free: they have only lost their stop.</summary>
    public static IQueryable<Session> RunningSessions(this TrifaseDb db) => db.Sessions.Where(session => session.EndedAt == null
        && !db.Connectors.Any(connector => connector.StationKey == session.StationKey && connector.Evse == session.Evse
            && (session.Connector == null || connector.Number == session.Connector)
            && connector.Status == ConnectorStatus.Available && connector.StatusReceivedAt > session.StartReceivedAt));
}
