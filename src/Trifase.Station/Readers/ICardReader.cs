namespace Trifase.Station.Readers;

internal interface ICardReader
{
    /// <summary>It tells of a card again and again while that is held to it.</summary>
    bool Repeats => true;

    /// <summary>Reads until it is cancelled, or there will never be another card.</summary>
    /// <exception cref="IOException">It cannot be opened, or is gone.</exception>
    Task ReadAsync(Action opened, Action<string> read, CancellationToken over);
}

internal static class CardReaders
{
    public const string Kinds = "stdin, mfrc522[:BUS.CHIP], keyboard:DEVICE, serial:DEVICE[@BAUD] or none";

    /// <summary>Null for none.</summary>
    public static ICardReader? Named(string name) => name.Split(':', 2) switch
    {
        ["none"] => null,
        ["stdin"] => new StandardInput(),
        ["mfrc522"] => Mfrc522Reader.On(bus: 0, chip: 0),
        ["mfrc522", var at] when at.Split('.') is [var bus, var chip] && byte.TryParse(bus, out var b) && byte.TryParse(chip, out var c) =>
            Mfrc522Reader.On(b, c),
        ["keyboard", { Length: > 0 } device] => new KeyboardReader(device),
        ["serial", var line] when line.Split('@') is [{ Length: > 0 } device] => new SerialReader(device, baud: 9600),
        ["serial", var line] when line.Split('@') is [var device, var rate] && int.TryParse(rate, out var baud) && baud > 0 =>
            new SerialReader(device, baud),
        _ => throw new UsageException($"reader takes {Kinds}, not '{name}'."),
    };
}
