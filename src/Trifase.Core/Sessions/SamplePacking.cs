using System.Collections.Frozen;
using System.Globalization;

namespace Trifase.Core.Sessions;

/// <summary>
/// The stored form of a reading's samples, about ten bytes each. After a format byte (1), each sample is its measurand, unit, phase,
/// location and context as terms, a byte that says which of value (1), multiplier (2) and signed data (4) follow, and those.
/// A term is one byte: 0 for none, its place in <see cref="Terms"/> counted from 1, or 255 and then its text. Texts and the
/// multiplier are written as by <see cref="BinaryWriter"/>; the value is its decimal text, so nothing of it is lost.
/// </summary>
internal static class SamplePacking
{
    private const byte Format = 1;
    private const byte SpeltOut = 255;

    /// <summary>A sign, a point and 29 digits.</summary>
    private const int LongestValue = 31;

    /// <summary>Stored data refers to these by position: only ever add to the end.</summary>
    private static readonly string[] Terms =
    [
        "Energy.Active.Import.Register", "Energy.Active.Export.Register",
        "Energy.Reactive.Import.Register", "Energy.Reactive.Export.Register",
        "Energy.Active.Import.Interval", "Energy.Active.Export.Interval",
        "Energy.Reactive.Import.Interval", "Energy.Reactive.Export.Interval",
        "Energy.Active.Net", "Energy.Reactive.Net", "Energy.Apparent.Net", "Energy.Apparent.Import", "Energy.Apparent.Export",
        "Power.Active.Import", "Power.Active.Export", "Power.Reactive.Import", "Power.Reactive.Export", "Power.Offered", "Power.Factor",
        "Current.Import", "Current.Export", "Current.Offered", "Voltage", "Frequency", "Temperature", "SoC", "RPM",
        "Wh", "kWh", "varh", "kvarh", "W", "kW", "VA", "kVA", "var", "kvar",
        "A", "V", "K", "Celcius", "Celsius", "Fahrenheit", "Percent", "Hz",
        "L1", "L2", "L3", "N", "L1-N", "L2-N", "L3-N", "L1-L2", "L2-L3", "L3-L1",
        "Outlet", "Inlet", "Cable", "EV", "Body",
        "Sample.Periodic", "Sample.Clock", "Transaction.Begin", "Transaction.End",
        "Interruption.Begin", "Interruption.End", "Trigger", "Other",
    ];

    private static readonly FrozenDictionary<string, byte> Codes =
        Terms.Index().ToFrozenDictionary(term => term.Item, term => (byte)(term.Index + 1));

    [ThreadStatic]
    private static BinaryWriter? threadWriter;

    [Flags]
    private enum Parts : byte
    {
        None = 0,
        Value = 1,
        Multiplier = 2,
        SignedData = 4,
    }

    public static byte[] Pack(Sample[] samples)
    {
        var writer = threadWriter ??= new(new MemoryStream());
        var stream = (MemoryStream)writer.BaseStream;
        stream.SetLength(0);
        writer.Write(Format);
        foreach (var sample in samples)
        {
            foreach (var term in (ReadOnlySpan<string?>)[sample.Measurand, sample.Unit, sample.Phase, sample.Location, sample.Context])
                WriteTerm(writer, term);

            writer.Write((byte)((sample.Value is null ? Parts.None : Parts.Value)
                | (sample.Multiplier == 0 ? Parts.None : Parts.Multiplier)
                | (sample.SignedData is null ? Parts.None : Parts.SignedData)));
            if (sample.Value is { } value)
                WriteValue(writer, value);
            if (sample.Multiplier != 0)
                writer.Write7BitEncodedInt(sample.Multiplier);
            if (sample.SignedData is { } signed)
                writer.Write(signed);
        }

        return stream.ToArray();
    }

    public static IEnumerable<Sample> Unpack(byte[] packed)
    {
        using var reader = new BinaryReader(new MemoryStream(packed));
        if (reader.ReadByte() != Format)
            throw new InvalidDataException("A reading was stored in a format that this version does not know.");

        while (reader.BaseStream.Position < packed.Length)
        {
            var measurand = ReadTerm(reader)!;
            var unit = ReadTerm(reader);
            var phase = ReadTerm(reader);
            var location = ReadTerm(reader);
            var context = ReadTerm(reader);
            var parts = (Parts)reader.ReadByte();
            decimal? value = parts.HasFlag(Parts.Value) ? decimal.Parse(reader.ReadString(), CultureInfo.InvariantCulture) : null;
            var multiplier = parts.HasFlag(Parts.Multiplier) ? reader.Read7BitEncodedInt() : 0;
            yield return new(
                measurand, value, unit, multiplier, phase, location, context,
                parts.HasFlag(Parts.SignedData) ? reader.ReadString() : null);
        }
    }

    private static void WriteTerm(BinaryWriter writer, string? term)
    {
        var code = term is null ? (byte)0 : Codes.GetValueOrDefault(term, SpeltOut);
        writer.Write(code);
        if (code == SpeltOut)
            writer.Write(term!);
    }

    /// <summary>As a text, without making one. Its length fits in one byte.</summary>
    private static void WriteValue(BinaryWriter writer, decimal value)
    {
        Span<byte> text = stackalloc byte[LongestValue + 1];
        value.TryFormat(text[1..], out var length, provider: CultureInfo.InvariantCulture);
        text[0] = (byte)length;
        writer.Write(text[..(length + 1)]);
    }

    private static string? ReadTerm(BinaryReader reader) => reader.ReadByte() switch
    {
        0 => null,
        SpeltOut => reader.ReadString(),
        var code => Terms[code - 1],
    };
}
