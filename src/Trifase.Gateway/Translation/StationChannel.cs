using System.Collections.Concurrent;
using System.Threading.Channels;
using Trifase.Ocpp.Rpc;

namespace Trifase.Gateway.Translation;

/// <summary>The way to a station, with what we have asked it to send by itself.</summary>
internal sealed class StationChannel(IRpcConnection wire, IRpcConnection rpc, TimeSpan timeout, TimeProvider time)
{
    private static readonly TimeSpan TimeToComply = TimeSpan.FromMinutes(1);

    private ConcurrentDictionary<int, Channel<object>>? reports;
    private DateTimeOffset askedUntil;

    /// <summary>Speaks the translation's messages.</summary>
    public IRpcConnection Rpc { get; } = rpc;

    /// <summary>Speaks those of the station's own version.</summary>
    public IRpcConnection Wire { get; } = wire;

    /// <summary>A pending station may send what it was asked for.</summary>
    public bool HasAskedForMessages => askedUntil != default && time.GetUtcNow() < askedUntil;

    public void NoteAskingForMessages() => askedUntil = time.GetUtcNow() + TimeToComply;

    /// <summary>Starts gathering the parts of a report that the station will send as calls of its own.</summary>
    public int ExpectReport()
    {
        var requestId = Random.Shared.Next(1, int.MaxValue);
        LazyInitializer.EnsureInitialized(ref reports)[requestId] = Channel.CreateBounded<object>(100);
        return requestId;
    }

    /// <summary>False if nobody is waiting for it.</summary>
    public bool DeliverReportPart(int requestId, object part) => reports?.GetValueOrDefault(requestId)?.Writer.TryWrite(part) ?? false;

    public async Task<T> NextReportPartAsync<T>(int requestId)
    {
        using var deadline = new CancellationTokenSource(timeout, time);
        try
        {
            return (T)await reports![requestId].Reader.ReadAsync(deadline.Token);
        }
        catch (OperationCanceledException)
        {
            throw new CallFailedException(CallFailure.Unanswered, "The station agreed to send a report, but did not finish it.");
        }
    }

    public void ForgetReport(int requestId) => reports?.TryRemove(requestId, out _);
}
