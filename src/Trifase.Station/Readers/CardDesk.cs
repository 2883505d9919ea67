using System.Diagnostics;

namespace Trifase.Station.Readers;

/// <summary>Keeps a reader open, and passes each presentation of a card on once.</summary>
/// <param name="report">Hears whether the reader works.</param>
internal sealed class CardDesk(ICardReader? reader, Action<string> present, Action<bool> report)
{
    /// <summary>A card that is still held there must not end the session that it has just begun.</summary>
    private static readonly TimeSpan Away = TimeSpan.FromSeconds(1.5), Retry = TimeSpan.FromSeconds(2);

    private (string? Card, long At) last;

    public async Task RunAsync(CancellationToken over)
    {
        for (var goesOn = reader is not null; goesOn; await Task.Delay(Retry, over))
        {
            try
            {
                await reader!.ReadAsync(() => report(true), Take, over);
                goesOn = false;
            }
            catch (IOException)
            {
                report(false);
            }
        }

        // Remote starts and running sessions need no reader.
        await Task.Delay(Timeout.Infinite, over);
    }

    private void Take(string card)
    {
        var isHeld = reader!.Repeats && card == last.Card && Stopwatch.GetElapsedTime(last.At) < Away;
        last = (card, Stopwatch.GetTimestamp());
        if (!isHeld)
            present(card);
    }
}
