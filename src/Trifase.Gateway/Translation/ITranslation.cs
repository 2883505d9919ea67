using Trifase.Core.Commands;
using Trifase.Gateway.V16;
using Trifase.Gateway.V201;
using Trifase.Ocpp;
using Trifase.Ocpp.Rpc;

namespace Trifase.Gateway.Translation;

/// <summary>One OCPP version's words for the domain's reports and commands. It holds no rule of its own.</summary>
internal interface ITranslation
{
    OcppVersion Version { get; }

    /// <summary>Has a handler for every call that a station of this version sends.</summary>
    CallRouter<StationCall> Router { get; }

    Task<CommandResult> SendAsync(StationChannel channel, StationCommand command);
}

internal static class Translations
{
    private static readonly ITranslation[] All = [new Translation16(), new Translation201()];

    public static ITranslation? Find(string? subprotocol) =>
        OcppVersion.Find(subprotocol) is { } version ? Array.Find(All, translation => translation.Version == version) : null;
}
