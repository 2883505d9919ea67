using System.Collections.Concurrent;

namespace Trifase.Core.Stations;

/// <summary>
/// The short way for a station's reports. Its grain nearly always lives on the node that holds its socket, and its desk is then called
/// directly: a message to the grain would add two changes of thread to each reading.
/// </summary>
public sealed class StationInbox(IGrainFactory grains, ServerOptions options)
{
    private readonly ConcurrentDictionary<long, StationDesk> desks = [];

    /// <inheritdoc cref="IStationGrain.ConnectAsync"/>
    public async Task ConnectAsync(AdmittedStation station, StationLink link, LinkFacts facts)
    {
        // A call to the grain has a deadline, without which a station's attempts would pile up at a desk that waits for the database.
        if (desks.TryGetValue(station.Key, out var desk) && desk.IsFree && await desk.ConnectAsync(link, facts))
            return;

        var grain = grains.Station(station.OperatorId, station.Key);
        if (options.Cluster is not null && !desks.ContainsKey(station.Key))
            await grain.FollowAsync(link.Node);
        await grain.ConnectAsync(link, facts);
    }

    /// <summary>Null, and nothing was done, unless its desk is open on this node.</summary>
    public ValueTask<StationAnswer?> HandleHereAsync(AdmittedStation station, StationReport report, bool wasAskedFor) =>
        desks.TryGetValue(station.Key, out var desk) ? desk.HandleAsync(report, wasAskedFor) : default;

    /// <summary>Empty unless its desk is open on this node.</summary>
    public Footprint[] FootprintsOf(AdmittedStation station) => desks.TryGetValue(station.Key, out var desk) ? desk.Footprints : [];

    internal void Open(long stationKey, StationDesk desk) => desks[stationKey] = desk;

    internal void Close(long stationKey, StationDesk desk) => desks.TryRemove(new(stationKey, desk));
}
