using System.Threading.Channels;

namespace Trifase.Station.Rapi;

/// <summary>
/// Requests and their replies over a line that loses and garbles bytes, with notifications in between. One request is under way at a
/// time. Each is safe to repeat, and is repeated until a reply has come that is surely its own.
/// </summary>
internal sealed class RapiLink : IDisposable
{
    private const int Attempts = 8, RefusalsToBelieve = 4, LongestReply = 96;

    private static readonly TimeSpan ReplyTime = TimeSpan.FromMilliseconds(500);

    private readonly Stream stream;
    private readonly CancellationToken over;

    /// <summary>Null stands for a frame that came damaged.</summary>
    private readonly Channel<RapiFrame?> replies =
        Channel.CreateBounded<RapiFrame?>(new BoundedChannelOptions(32) { FullMode = BoundedChannelFullMode.DropOldest });

    private int sequence;
    private volatile bool hasChecksums;

    /// <param name="notified">Hears of each notification, on another thread. Null is one that came damaged, or perhaps a reply.</param>
    public RapiLink(Stream stream, Action<RapiFrame?> notified, CancellationToken over)
    {
        (this.stream, this.over) = (stream, over);
        _ = Task.Run(() => ReceiveAsync(notified), CancellationToken.None);
    }

    public bool UsesSequenceIds { get; set; }

    /// <summary>Once one frame has had a checksum, one without is a damaged one.</summary>
    public bool HasChecksums => hasChecksums;

    public int Repeats { get; private set; }

    public static bool IsVersion(RapiFrame reply) => reply is { IsOk: true, Fields: [_, var protocol] } && protocol.Contains('.');

    /// <summary>Gives the board's <c>$OK</c>, or its <c>$NK</c> if that is a refusal.</summary>
    /// <param name="fits">Whether an <c>$OK</c> has the form that this request's has.</param>
    /// <exception cref="IOException">The line has closed, or no sound reply has come.</exception>
    public async Task<RapiFrame> AskAsync(string request, Func<RapiFrame, bool>? fits = null)
    {
        for (var (attempt, refusals) = (0, 0); attempt < Attempts; attempt++, Repeats++)
        {
            var reply = await ExchangeAsync(request);
            if (reply is { IsOk: true } && fits?.Invoke(reply) != false)
                return reply;

            // The board answers a damaged request as it does one that it refuses, but cannot echo its id.
            if (reply is { IsOk: false }
                && (reply.Sequence != 0 || reply.Fields is not [] || (!UsesSequenceIds && ++refusals == RefusalsToBelieve)))
            {
                Repeats -= Math.Max(0, refusals - 1);
                return reply;
            }

            if (reply is null && !UsesSequenceIds && request != "GV")
                attempt += await RealignAsync(Attempts - attempt - 1);
        }

        throw new IOException("It does not answer. Check its power, the cable, and that TX and RX are crossed.");
    }

    /// <summary>One try. Null if no sound reply has come.</summary>
    public async Task<RapiFrame?> ExchangeAsync(string request)
    {
        while (replies.Reader.TryRead(out _))
        {
        }

        var (words, id) = (request.Split(' '), UsesSequenceIds ? sequence = sequence % 255 + 1 : 0);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(over);
        deadline.CancelAfter(ReplyTime);
        try
        {
            await stream.WriteAsync(new RapiFrame(words[0], words[1..], id).ToBytes(), deadline.Token);
            while (await replies.Reader.ReadAsync(deadline.Token) is { } reply)
            {
                var isOwn = reply.Sequence == id && (!reply.IsOk || IsVersion(reply) == (request == "GV"));
                if (isOwn || reply is { IsOk: false, Sequence: 0 })
                    return reply;
            }

            return null;
        }
        catch (OperationCanceledException) when (!over.IsCancellationRequested)
        {
            return null;
        }
        catch (Exception error) when (error is ChannelClosedException or InvalidOperationException or UnauthorizedAccessException)
        {
            throw new IOException("The line has closed.", error);
        }
    }

    public void Dispose() => stream.Dispose();

    /// <summary>
    /// Without ids, a late reply would pass for the next request's. Replies keep their order, so none is still to come once the version
    /// has, which looks like no other. Gives the tries that were in vain.
    /// </summary>
    private async Task<int> RealignAsync(int tries)
    {
        var failed = 0;
        while (failed < tries && await ExchangeAsync("GV") is not { IsOk: true })
            failed++;
        return failed;
    }

    private async Task ReceiveAsync(Action<RapiFrame?> notified)
    {
        var (buffer, splitter) = (new byte[256], new FrameSplitter(LongestReply));
        try
        {
            while (await stream.ReadAsync(buffer, over) is > 0 and var count)
                splitter.Feed(buffer.AsSpan(0, count)).ForEach(line => Take(RapiFrame.Parse(line), notified));
        }
        catch (Exception error) when (error is IOException or InvalidOperationException or OperationCanceledException
            or UnauthorizedAccessException)
        {
            // The next request finds the channel closed.
        }

        replies.Writer.Complete();
        notified(null);
    }

    private void Take(RapiFrame? frame, Action<RapiFrame?> notified)
    {
        // 2.0.0 has checksums on its replies only. A board with its echo on sends our own requests back.
        hasChecksums |= frame is { IsReply: true, HasChecksum: true };
        if (frame is null or { IsReply: true })
            replies.Writer.TryWrite(frame?.HasChecksum == hasChecksums ? frame : null);
        if (frame is null or { Name: "AB" or "AT" or "ST" })
            notified(frame);
    }
}
