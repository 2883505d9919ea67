using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Threading.Channels;
using Trifase.Core.Commands;
using Trifase.Ocpp.Rpc;

namespace Trifase.Gateway.Translation;

/// <summary>Gathers the reports that a 2.x station sends as calls of its own, in parts.</summary>
internal sealed class ReportParts(TimeSpan timeout, TimeProvider time)
{
    private const int MostBytes = 32 << 20;

    private readonly ConcurrentDictionary<int, Report> expected = [];

    /// <param name="ask">Sends the request under the given id.</param>
    /// <param name="placeOf">A part's number, and whether it announces another.</param>
    public async Task<(CommandResult Result, List<TPart> Parts)> GatherAsync<TPart>(
        Func<int, Task<CommandResult>> ask, Func<TPart, (long? Number, bool? GoesOn)> placeOf)
    {
        var (requestId, parts) = (Random.Shared.Next(1, int.MaxValue), new List<TPart>());
        var report = expected[requestId] = new(typeof(TPart));
        try
        {
            var result = await ask(requestId);
            while (result.Status == CommandResult.Accepted && !IsWhole(parts.ConvertAll(part => placeOf(part))))
            {
                using var deadline = new CancellationTokenSource(timeout, time);
                parts.Add((TPart)await report.Parts.Reader.ReadAsync(deadline.Token));
            }

            return (result, [.. parts.OrderBy(part => placeOf(part).Number)]);
        }
        catch (OperationCanceledException)
        {
            throw new CallFailedException(CallFailure.Unanswered, "The station agreed to send a report, but did not finish it.");
        }
        catch (ChannelClosedException)
        {
            throw new CallFailedException(CallFailure.Unreadable, $"The station's report is larger than {MostBytes >> 20} MiB.");
        }
        finally
        {
            expected.TryRemove(requestId, out _);
        }
    }

    /// <summary>False if nobody is waiting for it. A part that comes again counts once.</summary>
    public bool Deliver(int requestId, object part, ReadOnlyMemory<byte> payload)
    {
        if (expected.GetValueOrDefault(requestId) is not { } report || report.PartType != part.GetType())
            return false;
        if (!report.Digests.Add(Convert.ToBase64String(SHA256.HashData(payload.Span))))
            return true;

        report.Bytes += payload.Length;
        if (report.Bytes > MostBytes)
            report.Parts.Writer.TryComplete();
        return report.Parts.Writer.TryWrite(part);
    }

    /// <summary>Some stations count from 1, and some give every part the same number.</summary>
    private static bool IsWhole(List<(long? Number, bool? GoesOn)> parts) => parts.Exists(part => part.GoesOn != true)
        && parts.Select(part => part.Number ?? 0).ToHashSet() is var numbers && numbers.Max() - numbers.Min() == numbers.Count - 1
        && (numbers.Min() <= 1 || (numbers.Count == 1 && parts.Count > 1));

    private sealed record Report(Type PartType)
    {
        public Channel<object> Parts { get; } = Channel.CreateUnbounded<object>();

        public HashSet<string> Digests { get; } = [];

        public long Bytes { get; set; }
    }
}
