using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using Trifase.Ocpp.Payloads;

namespace Trifase.Ocpp.Rpc;

internal enum FrameType
{
    /// <summary>Not an array that starts with a number.</summary>
    Unreadable = -2,
    Unknown = -1,
    Empty = 0,
    Call = 2,
    Result = 3,
    Error = 4,
    ResultError = 5,
    Send = 6,
}

/// <summary>One message of the RPC layer, read as far as it could be.</summary>
internal record struct Frame
{
    public static readonly byte[] EmptyPayload = "{}"u8.ToArray();

    private static readonly JsonReaderOptions Options = new() { AllowTrailingCommas = true, MaxDepth = Payloads.Payload.MaxDepth + 1 };

    public FrameType Type { get; set; }

    /// <summary>The id's JSON, so that an answer echoes it exactly, be it a string or a number. Empty when unreadable.</summary>
    public ReadOnlyMemory<byte> RawId { get; private set; }

    /// <summary>A call's action, or an error's code.</summary>
    public string Name { get; private set; }

    public string Description { get; private set; }

    public ReadOnlyMemory<byte> Payload { get; private set; }

    /// <summary>
    /// A frequent request, which is read in the pass that finds its end. Whoever takes it empties the box, so that it need not
    /// outlive the wait for the answer.
    /// </summary>
    public StrongBox<object?>? Request { get; private set; }

    /// <summary>Why the rest of the frame could not be read.</summary>
    public string? Defect { get; private set; }

    public readonly string Id => Encoding.UTF8.GetString(RawId.Span).Trim('"');

    /// <summary>Never throws, whatever the bytes.</summary>
    public static Frame Parse(ReadOnlyMemory<byte> bytes, OcppVersion version)
    {
        var text = FrameText.Clean(bytes);
        var frame = new Frame { Name = "", Description = "", Payload = EmptyPayload };
        if (!text.Span.ContainsAnyExcept((byte)' '))
            return frame;

        try
        {
            frame.Type = FrameType.Unreadable;
            frame.Read(text, version);
        }
        catch (JsonException error)
        {
            frame.Defect = error.Message;
        }

        return frame;
    }

    public static byte[] Call(string id, string action, ReadOnlySpan<byte> payload, FrameType type = FrameType.Call) =>
        [.. Encoding.UTF8.GetBytes($"[{(int)type},\"{id}\",\"{action}\","), .. payload, (byte)']'];

    public static byte[] Result(ReadOnlySpan<byte> rawId, ReadOnlySpan<byte> payload) =>
        [.. "[3,"u8, .. rawId, (byte)',', .. payload, (byte)']'];

    public static byte[] Error(ReadOnlySpan<byte> rawId, string code, string description, FrameType type = FrameType.Error)
    {
        var (name, brief) = (JsonEncodedText.Encode(code), JsonEncodedText.Encode(string.Concat(description.EnumerateRunes().Take(255))));
        return [(byte)'[', (byte)('0' + type), (byte)',', .. rawId, .. Encoding.UTF8.GetBytes($",\"{name}\",\"{brief}\",{{}}]")];
    }

    private void Read(ReadOnlyMemory<byte> text, OcppVersion version)
    {
        var reader = new Utf8JsonReader(text.Span, Options);
        if (Next(ref reader) != JsonTokenType.StartArray || Next(ref reader) is not (JsonTokenType.Number or JsonTokenType.String))
            throw new JsonException("A frame is an array that starts with its type.");
        Type = reader.ValueSpan is [var digit and (>= (byte)'2' and <= (byte)'6')] ? (FrameType)(digit - '0') : FrameType.Unknown;

        if (Next(ref reader) is not (JsonTokenType.String or JsonTokenType.Number))
            throw new JsonException("The message id must be a string.");
        RawId = text[(int)reader.TokenStartIndex..(int)reader.BytesConsumed];

        if (Type is FrameType.Call or FrameType.Send)
            Name = NextText(ref reader) ?? throw new JsonException("The action must be a string.");

        if (Type is FrameType.Error or FrameType.ResultError)
        {
            Name = NextText(ref reader) ?? "";
            Description = NextText(ref reader) ?? "";
        }
        else if (Next(ref reader) is not (JsonTokenType.EndArray or JsonTokenType.None or JsonTokenType.Null))
        {
            var start = (int)reader.TokenStartIndex;
            if (version.ReaderOf(Name) is { } read && !Payloads.Payload.MayHoldNull(text.Span)
                && PlainReader.ReadValue(ref reader, read) is { } request)
            {
                Request = new(request);
            }
            else
            {
                reader.Skip();
            }

            Payload = text[start..(int)reader.BytesConsumed];
        }
    }

    private static JsonTokenType Next(ref Utf8JsonReader reader) => reader.Read() ? reader.TokenType : JsonTokenType.None;

    private static string? NextText(ref Utf8JsonReader reader) => Next(ref reader) == JsonTokenType.String ? reader.GetString() : null;
}
