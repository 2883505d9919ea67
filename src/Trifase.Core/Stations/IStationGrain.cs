using Trifase.Core.Access;
using Trifase.Core.Charging;
using Trifase.Core.Sessions;

namespace Trifase.Core.Stations;

/// <summary>
/// One station's messages, in order. Every method returns only once its changes are on disk, and otherwise throws
/// <see cref="Problem.StorageUnavailable"/>; any of them can safely be called again.
/// </summary>
public interface IStationGrain : IGrainWithIntegerCompoundKey
{
    /// <summary>Moves the desk to the node that is about to hold the socket, so that messages need not cross to another.</summary>
    Task FollowAsync(string node);

    /// <summary>Makes this socket the station's, and closes the one before it.</summary>
    Task ConnectAsync(StationLink link, LinkFacts facts);

    /// <summary>Does nothing if a newer socket has taken this one's place.</summary>
    Task DisconnectAsync(StationLink link, string reason);

    /// <summary>Keeps the address, for messages that name none.</summary>
    Task NoteSoapUrlAsync(string url);

    /// <param name="wasAskedFor">We triggered it, so it is taken even from a station that is still pending.</param>
    Task<StationAnswer> HandleAsync(StationReport report, bool wasAskedFor);

    Task AmendSessionAsync(Caller caller, long sessionKey, SessionAmendment amendment);

    /// <summary>Sets what differs between the two, so that it does not undo a change that came between.</summary>
    Task WishAsync(Caller caller, long sessionKey, ChargingWishes before, ChargingWishes after);

    /// <param name="supported">The kinds that the station keeps by itself.</param>
    Task LimitAsync(Caller caller, long sessionKey, SessionLimits limits, LimitKinds supported);

    /// <summary>Holds a session for review.</summary>
    Task DoubtSessionAsync(long sessionKey, Doubts doubts);

    /// <summary>Counts it as silent, unless it has been heard within this time.</summary>
    Task CheckSilenceAsync(TimeSpan allowed);

    /// <summary>How it stands, for its site.</summary>
    Task<StationSighting> LookAsync();

    /// <summary>Drops the working copy, after the station's rows were changed from outside.</summary>
    Task ReloadAsync();

    /// <summary>Makes it news that its node has died, unless it is back.</summary>
    Task TellIfLostAsync();
}

public static class StationGrains
{
    public static IStationGrain Station(this IGrainFactory grains, string operatorId, long stationKey) =>
        grains.GetGrain<IStationGrain>(stationKey, operatorId);
}
