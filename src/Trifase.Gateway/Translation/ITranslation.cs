using Trifase.Core.Commands;
using Trifase.Gateway.V16;
using Trifase.Gateway.V2x;
using Trifase.Ocpp;
using Trifase.Ocpp.Older;
using Trifase.Ocpp.Rpc;

namespace Trifase.Gateway.Translation;

/// <summary>One OCPP version's words for the domain's reports and commands. It holds no rule of its own.</summary>
internal interface ITranslation
{
    /// <summary>Has a handler for every call that a station of this version sends.</summary>
    CallRouter<StationCall> Router { get; }

    Task<CommandResult> SendAsync(StationChannel channel, StationCommand command);
}

internal static class Translations
{
    private static readonly Translation16 Of1x = new();
    private static readonly Translation2x Of2x = new();

    public static ITranslation Of(OcppVersion version) => Is2x(version) ? Of2x : Of1x;

    /// <summary>The connection as the version's translation speaks it.</summary>
    public static IRpcConnection Lift(IRpcConnection wire) =>
        wire.Version == OcppVersion.V16 || Is2x(wire.Version) ? wire : new LiftedConnection(wire);

    private static bool Is2x(OcppVersion version) => version == OcppVersion.V201 || version == OcppVersion.V21;
}
