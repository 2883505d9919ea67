using System.Linq.Expressions;

namespace Trifase.Core.Stations;

/// <summary>A station in one word. Of those that apply, the first counts.</summary>
public enum StationState
{
    NeverConnected,
    Offline,
    Faulted,
    InUse,
    Available,
    Unavailable,
}

/// <summary>A station's state and place, without the rest.</summary>
internal sealed class StationSpot
{
    public long Key { get; init; }

    public required string Id { get; init; }

    public string? Name { get; init; }

    public string? Site { get; init; }

    public double? Latitude { get; init; }

    public double? Longitude { get; init; }

    /// <summary>A <see cref="StationState"/>, as a number that both databases can compare.</summary>
    public int State { get; init; }
}

/// <summary>The one rule, for queries and for a row in memory.</summary>
internal static class StationStates
{
    private static readonly ConnectorStatus[] Busy =
    [
        ConnectorStatus.Preparing, ConnectorStatus.Charging, ConnectorStatus.SuspendedEv, ConnectorStatus.SuspendedEvse,
        ConnectorStatus.Finishing, ConnectorStatus.Occupied, ConnectorStatus.Reserved,
    ];

    private static readonly Func<Station, StationSpot> IfOnline = SpotOf(nodes: null).Compile(), IfOffline = SpotOf([]).Compile();

    public static StationState Of(Station station, bool isOnline) => (StationState)(isOnline ? IfOnline : IfOffline)(station).State;

    public static IQueryable<StationSpot> Spots(this IQueryable<Station> stations, string[] nodes) => stations.Select(SpotOf(nodes));

    public static IQueryable<Station> InState(this IQueryable<Station> stations, StationState? state, string[] nodes)
    {
        var number = (int?)state;
        var keys = stations.Spots(nodes).Where(spot => spot.State == number).Select(spot => spot.Key);
        return state is null ? stations : stations.Where(station => keys.Contains(station.Key));
    }

    /// <param name="nodes">The live ones; null for any.</param>
    private static Expression<Func<Station, StationSpot>> SpotOf(string[]? nodes) => station => new()
    {
        Key = station.Key,
        Id = station.Id,
        Name = station.Name,
        Site = station.SiteId,
        Latitude = station.Latitude,
        Longitude = station.Longitude,
        State = station.ConnectedAt == null ? (int)StationState.NeverConnected
            : station.Node == null || (nodes != null && !nodes.Contains(station.Node)) ? (int)StationState.Offline
            : station.Connectors.Any(connector => connector.Status == ConnectorStatus.Faulted) ? (int)StationState.Faulted
            : station.Connectors.Any(connector => Busy.Contains(connector.Status)) ? (int)StationState.InUse
            : station.Connectors.Any(connector => connector.Evse > 0 && connector.Status == ConnectorStatus.Available)
                || !station.Connectors.Any(connector => connector.Status == ConnectorStatus.Unavailable) ? (int)StationState.Available
            : (int)StationState.Unavailable,
    };
}
