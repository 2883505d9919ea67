using System.Threading.Channels;
using Trifase.ChargePoint;

namespace Trifase.Cli.Simulate.Terminal;

/// <summary>For a pipe or a file: each event of a few stations, or the progress of many and the first station's events.</summary>
/// <param name="isQuiet">Only problems.</param>
internal sealed class PlainLog(IReadOnlyList<Player> players, TextWriter output, bool isQuiet)
{
    private const int MostInDetail = 20;

    /// <summary>A reader that has stalled must not stall the stations.</summary>
    private readonly Channel<string> lines = Channel.CreateBounded<string>(new BoundedChannelOptions(10_000)
    {
        FullMode = BoundedChannelFullMode.DropWrite,
    });

    public async Task ShowAsync(CancellationToken finished)
    {
        var inDetail = isQuiet ? 0 : players.Count <= MostInDetail ? players.Count : 1;
        foreach (var (index, player) in players.Index())
        {
            player.Station.Charger.Logged += entry =>
                _ = (index < inDetail || entry.Kind is ChargerEventKind.Problem or ChargerEventKind.Discarded)
                    && lines.Writer.TryWrite(Summary.Line(player, entry));
        }

        var every = isQuiet || players.Count <= MostInDetail ? Timeout.InfiniteTimeSpan : TimeSpan.FromSeconds(5);
        await using var progress = new Timer(_ => lines.Writer.TryWrite(Summary.Progress(players)), null, every, every);
        await using var end = finished.Register(() => lines.Writer.Complete());
        await foreach (var line in lines.Reader.ReadAllAsync(CancellationToken.None))
            await output.WriteLineAsync(line);
    }
}
