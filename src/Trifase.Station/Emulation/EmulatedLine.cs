using System.Collections.Concurrent;

namespace Trifase.Station.Emulation;

/// <summary>The cable to an emulated board, which can be noisy or pulled out.</summary>
/// <param name="seed">Of the noise.</param>
internal sealed class EmulatedLine(EmulatedBoard board, int seed)
{
    private const int LongestRequest = 31;

    private readonly Random random = new(seed);
    private readonly EmulatedFirmware firmware = new(board);

    /// <summary>The share of frames, in each direction, that lose a byte, have one changed, get stray ones, or vanish.</summary>
    public double Noise { get; set; }

    public bool IsPulled { get; set; }

    /// <summary>Serves one connection until it closes. It blocks, since a pseudo-terminal's reads do.</summary>
    public void Serve(Stream stream)
    {
        // The board's own thread must not wait for a reader that has stalled.
        using var outgoing = new BlockingCollection<byte[]>(boundedCapacity: 100);
        void Send(RapiFrame frame) => _ = IsPulled || outgoing.TryAdd(Garble(frame.ToBytes()));
        var writer = new Thread(() => Write(stream, outgoing)) { IsBackground = true };
        writer.Start();
        board.Notified += Send;
        try
        {
            var (buffer, received, splitter) = (new byte[256], new FrameSplitter(256), new FrameSplitter(LongestRequest));
            while (stream.Read(buffer) is > 0 and var count)
            {
                foreach (var whole in received.Feed(buffer.AsSpan(0, IsPulled ? 0 : count)))
                {
                    board.Do(_ =>
                    {
                        splitter.Feed(Garble(System.Text.Encoding.Latin1.GetBytes($"{whole}\r")))
                            .ForEach(line => Send(firmware.Answer(line)));
                        return 0;
                    });
                }
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // The other end has gone.
        }

        board.Do(_ =>
        {
            board.Notified -= Send;
            outgoing.CompleteAdding();
            return 0;
        });
        writer.Join();
    }

    private static void Write(Stream stream, BlockingCollection<byte[]> frames)
    {
        try
        {
            foreach (var frame in frames.GetConsumingEnumerable())
                stream.Write(frame);
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // The reading side finds that out too.
        }
    }

    private byte[] Garble(byte[] frame)
    {
        if (random.NextDouble() >= Noise)
            return frame;
        var at = random.Next(frame.Length);
        return random.Next(4) switch
        {
            0 => [.. frame[..at], .. frame[(at + 1)..]],
            1 => [.. frame[..at], (byte)(frame[at] ^ (1 << random.Next(8))), .. frame[(at + 1)..]],
            2 => [(byte)random.Next(256), (byte)random.Next(256), .. frame],
            _ => [],
        };
    }
}
