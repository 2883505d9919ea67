using Trifase.Ocpp;
using Trifase.Ocpp.Rpc;

namespace Trifase.ChargePoint.Link;

/// <summary>One version's words for what the charger does, and the few rules in which versions differ.</summary>
internal interface IProtocol
{
    OcppVersion Version { get; }

    /// <summary>The server's commands. Each handler runs within a turn, and so must not wait.</summary>
    CallRouter<Controller> Commands { get; }

    int MaxTokenLength { get; }

    /// <summary>Where this version's defaults differ from those of <see cref="Keys"/>.</summary>
    IReadOnlyList<(Setting Setting, string Value)> Defaults { get; }

    /// <summary>The intervals of the readings that go out with a stop.</summary>
    Setting StopSampleInterval { get; }

    Setting StopAlignedInterval { get; }

    bool OwnDefaultProfileWins { get; }

    bool SameLevelReplacesProfile { get; }

    bool HasMeasurand(string measurand);

    /// <summary>False for what this version has no message for.</summary>
    bool Carries(SessionMessage message);

    /// <summary>What a call gets while the boot stands rejected: true to serve it, false to leave it unanswered.</summary>
    /// <exception cref="RpcException">To refuse it.</exception>
    bool ServesWhileRejected(IncomingCall call);

    Task<BootAnswer> BootAsync(RpcConnection rpc, Nameplate nameplate, BootCause cause);

    Task<DateTimeOffset?> HeartbeatAsync(RpcConnection rpc);

    Task<Verdict> AuthorizeAsync(RpcConnection rpc, Token token);

    /// <param name="number">The server's id of the session, where the version has one and it is known.</param>
    Task<SessionAnswer> SendAsync(RpcConnection rpc, SessionMessage message, long? number);

    /// <summary>For the notices whose answers are empty.</summary>
    Task SendAsync(RpcConnection rpc, Notice notice, Nameplate nameplate);
}

internal sealed record BootAnswer(string Status, DateTimeOffset? Time, int Interval);

internal sealed record SessionAnswer(Verdict? Verdict = null, long? Number = null);

internal static class Protocols
{
    /// <summary>A new one for each boot, since it may remember what it has said.</summary>
    public static IProtocol For(OcppVersion version) =>
        version == OcppVersion.V16 ? new V16.Protocol16()
        : version == OcppVersion.V201 ? new V201.Protocol201()
        : throw new ArgumentException($"The charger does not speak {version}.");

    public static CallRouter<Controller> Answer<TRequest, TResponse>(
        this CallRouter<Controller> router, Func<Controller, TRequest, TResponse> handler)
        where TRequest : Ocpp.Payloads.IOcppRequest<TRequest, TResponse>
        where TResponse : Ocpp.Payloads.IOcppPayload<TResponse> =>
        router.On<TRequest, TResponse>((charger, request) => new(handler(charger, request)));

    /// <summary>A text of ours must never be the reason that a message cannot be sent.</summary>
    public static string Cut(this string text, int length) => text.Length <= length ? text : text[..length];
}
