using System.Text;

namespace Trifase.Station.Readers;

/// <summary>Gathers what a reader types into cards. Any control character ends one, since some frame theirs with STX and ETX.</summary>
internal sealed class CardLines(Action<string> read)
{
    /// <summary>Longer than any token, so that the charger refuses it and does not take its beginning for one.</summary>
    private const int Longest = 64;

    private readonly StringBuilder line = new();

    public void Add(char letter)
    {
        if (letter is >= ' ' and <= '~' && line.Length < Longest)
            line.Append(letter);
        if (letter >= ' ')
            return;
        var card = line.ToString().Trim();
        line.Clear();
        if (card.Length > 0)
            read(card);
    }
}

internal sealed class StandardInput : ICardReader
{
    public bool Repeats => false;

    public Task ReadAsync(Action opened, Action<string> read, CancellationToken over) => OwnThread.Run(() =>
    {
        var lines = new CardLines(read);
        while (Console.In.Read() is >= 0 and var letter)
            lines.Add((char)letter);
        lines.Add('\n');
    });
}

internal sealed class SerialReader(string device, int baud) : ICardReader
{
    public async Task ReadAsync(Action opened, Action<string> read, CancellationToken over)
    {
        await using var port = await Ports.OpenAsync(device, over, baud);
        opened();
        var (lines, buffer) = (new CardLines(read), new byte[64]);
        try
        {
            while (await port.ReadAsync(buffer, over) is > 0 and var count)
                Array.ForEach(buffer[..count], letter => lines.Add((char)letter));
        }
        catch (Exception error) when (error is InvalidOperationException or UnauthorizedAccessException)
        {
            // The port says so in several ways when its device is pulled.
        }

        throw new IOException("It is gone.");
    }
}

internal static class OwnThread
{
    /// <summary>For a read that blocks, and must keep neither the pool's threads nor the process's end waiting.</summary>
    public static Task Run(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
