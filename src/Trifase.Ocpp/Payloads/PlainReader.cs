using System.Text.Json;

namespace Trifase.Ocpp.Payloads;

internal delegate T ReadPlainly<out T>(ref PlainReader json);

/// <summary>
/// What the generated readers of frequent messages are made of. It takes only what fits a type as it stands, and gives up at anything
/// else, which is then mended. Once it has given up, what it returns means nothing.
/// </summary>
internal ref struct PlainReader(Utf8JsonReader start)
{
    private Utf8JsonReader reader = start;
    private bool hasGivenUp;

    /// <summary>Null unless all of the text fits.</summary>
    public static T? Read<T>(ReadOnlySpan<byte> json, ReadPlainly<T> read)
    {
        var reader = new Utf8JsonReader(json, new JsonReaderOptions { AllowTrailingCommas = true });
        try
        {
            reader.Read();
            return ReadValue(ref reader, read) is { } value && !reader.Read() ? value : default;
        }
        catch (JsonException)
        {
            return default;
        }
    }

    /// <summary>Reads the value at whose start the reader stands, and moves it to the end. If that does not fit, it stays.</summary>
    public static T? ReadValue<T>(ref Utf8JsonReader reader, ReadPlainly<T> read)
    {
        try
        {
            var plain = new PlainReader(reader);
            var value = read(ref plain);
            if (plain.hasGivenUp)
                return default;
            reader = plain.reader;
            return value;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return default;
        }
    }

    public void EnterObject() => Expect(reader.TokenType == JsonTokenType.StartObject);

    public bool NextField() => !hasGivenUp && reader.Read() && reader.TokenType == JsonTokenType.PropertyName;

    /// <summary>If it is, the reader moves on to the field's value.</summary>
    public bool IsField(ReadOnlySpan<byte> name) => reader.ValueSpan.SequenceEqual(name) && reader.Read();

    public T GiveUp<T>()
    {
        hasGivenUp = true;
        return default!;
    }

    public void GiveUp() => hasGivenUp = true;

    public string Text() => IsText() ? reader.GetString()! : "";

    public OcppTime Time() => IsText() ? OcppTimeConverter.ReadText(ref reader) : default;

    public T Enumeration<T>() where T : struct, IOpenEnumeration<T> =>
        IsText() ? OpenEnumerationConverter<T>.ReadText(ref reader) : default;

    public int Int() => IsNumber() && reader.TryGetInt32(out var number) ? number : GiveUp<int>();

    public long Long() => IsNumber() && reader.TryGetInt64(out var number) ? number : GiveUp<long>();

    public decimal Decimal() => IsNumber() && reader.TryGetDecimal(out var number) ? number : GiveUp<decimal>();

    public bool Bool() => Expect(reader.TokenType is JsonTokenType.True or JsonTokenType.False) && reader.GetBoolean();

    public JsonElement Any() => JsonElement.ParseValue(ref reader);

    public List<T> List<T>(ReadPlainly<T> readItem)
    {
        Expect(reader.TokenType == JsonTokenType.StartArray);
        var items = new List<T>();
        while (!hasGivenUp && reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            items.Add(readItem(ref this));
        return items;
    }

    private bool IsText() => Expect(reader.TokenType == JsonTokenType.String);

    private readonly bool IsNumber() => reader.TokenType == JsonTokenType.Number;

    private bool Expect(bool holds)
    {
        hasGivenUp |= !holds;
        return holds;
    }
}
