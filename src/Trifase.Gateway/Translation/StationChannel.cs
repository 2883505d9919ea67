using Trifase.Ocpp.Rpc;

namespace Trifase.Gateway.Translation;

/// <summary>The way to a station, with what we have asked it to send by itself.</summary>
internal sealed class StationChannel(IRpcConnection wire, IRpcConnection rpc, TimeSpan timeout, TimeProvider time)
{
    private static readonly TimeSpan TimeToComply = TimeSpan.FromMinutes(1);

    private ReportParts? reports;
    private DateTimeOffset askedUntil;

    /// <summary>Speaks the translation's messages.</summary>
    public IRpcConnection Rpc { get; } = rpc;

    /// <summary>Speaks those of the station's own version.</summary>
    public IRpcConnection Wire { get; } = wire;

    /// <summary>Made when first needed, since most stations are never asked for one.</summary>
    public ReportParts Reports => LazyInitializer.EnsureInitialized(ref reports, () => new(timeout, time));

    /// <summary>A pending station may send what it was asked for.</summary>
    public bool HasAskedForMessages => askedUntil != default && time.GetUtcNow() < askedUntil;

    public void NoteAskingForMessages() => askedUntil = time.GetUtcNow() + TimeToComply;
}
