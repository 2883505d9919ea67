using System.Collections.Concurrent;

namespace Trifase.Station;

/// <summary>The log. Whoever reads it may stall, and the charger must not.</summary>
internal sealed class Journal : IDisposable
{
    private readonly BlockingCollection<string> lines = new(boundedCapacity: 1000);
    private readonly Thread writer;

    public Journal(TextWriter output)
    {
        writer = new(() =>
        {
            foreach (var line in lines.GetConsumingEnumerable())
                output.WriteLine(line);
        })
        {
            IsBackground = true,
        };
        writer.Start();
    }

    /// <summary>Parts of a text come from the server or the line, and must not be able to steer a terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));

    /// <param name="evse">0 for the station.</param>
    public void Write(int evse, string text)
    {
        lock (lines)
        {
            if (!lines.IsAddingCompleted)
                lines.TryAdd(Printable($"{DateTime.Now:HH:mm:ss} {(evse > 0 ? $"#{evse}" : "  ")} {text}"));
        }
    }

    public void Dispose()
    {
        lock (lines)
            lines.CompleteAdding();
        writer.Join(TimeSpan.FromSeconds(1));
    }
}
