using System.Collections.Concurrent;

namespace Trifase.Core.Stations;

/// <summary>
/// Where a station's reports go. Its grain nearly always lives on the node that holds its socket, and its desk is then called
/// directly: a message to the grain would add two changes of thread to each reading.
/// </summary>
public sealed class StationInbox(IGrainFactory grains, ServerOptions options)
{
    private readonly ConcurrentDictionary<long, StationDesk> desks = [];

    /// <inheritdoc cref="IStationGrain.ConnectAsync"/>
    public async Task ConnectAsync(AdmittedStation station, StationLink link, LinkFacts facts)
    {
        var grain = grains.Station(station.OperatorId, station.Key);
        if (options.Cluster is not null && !desks.ContainsKey(station.Key))
            await grain.FollowAsync(link.Node);
        await grain.ConnectAsync(link, facts);
    }

    /// <inheritdoc cref="IStationGrain.HandleAsync"/>
    public async ValueTask<StationAnswer> HandleAsync(AdmittedStation station, StationReport report, bool wasAskedFor) =>
        (desks.TryGetValue(station.Key, out var desk) ? await desk.HandleAsync(report, wasAskedFor) : null)
        ?? await grains.Station(station.OperatorId, station.Key).HandleAsync(report, wasAskedFor);

    internal void Open(long stationKey, StationDesk desk) => desks[stationKey] = desk;

    internal void Close(long stationKey, StationDesk desk) => desks.TryRemove(new(stationKey, desk));
}
