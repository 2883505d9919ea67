using System.Text.Json;
using System.Text.Json.Serialization;
using Trifase.Ocpp.Rpc;

namespace Trifase.Ocpp.Payloads;

/// <summary>Turns payloads into typed messages and back.</summary>
public static class Payload
{
    /// <summary>How deeply a payload may nest. The deepest message of any version needs a quarter of it.</summary>
    public const int MaxDepth = 60;

    // By reflection: the source generator reads required and init-only properties through boxed arguments, which is slower.
    private static readonly JsonSerializerOptions Options = new()
    {
        AllowTrailingCommas = true,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    };

    private static readonly JsonDocumentOptions DocumentOptions = new() { AllowTrailingCommas = true, MaxDepth = MaxDepth };

    /// <summary>Reads what a real peer sends, mending faults of form. A required text that is missing reads as empty.</summary>
    /// <exception cref="RpcException">The payload is no object, or lacks a number that the message cannot do without.</exception>
    public static T Read<T>(ReadOnlyMemory<byte> json) where T : IOcppPayload<T>
    {
        if (!MayHoldNull(json.Span) && TryReadAsItIs<T>(json.Span) is { } message)
            return message;

        using var document = Parse(json);
        return PayloadMender.Mend(document.RootElement, T.Shape).Deserialize<T>(Options)!;
    }

    /// <summary>Reads a payload only if it follows the official schema.</summary>
    /// <exception cref="RpcException">It does not; the error fits the first violation.</exception>
    public static T ReadStrictly<T>(ReadOnlyMemory<byte> json) where T : IOcppPayload<T>
    {
        EnsureValid(json, T.Shape);
        return Read<T>(json);
    }

    public static byte[] Write<T>(T message) where T : IOcppPayload<T> =>
        T.Shape.Fields.Count == 0 ? [.. "{}"u8] : JsonSerializer.SerializeToUtf8Bytes(message, Options);

    /// <summary>Every way in which a payload breaks the official schema.</summary>
    /// <exception cref="RpcException">It is not JSON.</exception>
    public static IReadOnlyList<Violation> Check(ReadOnlyMemory<byte> json, ObjectShape shape)
    {
        using var document = Parse(json);
        return [.. PayloadChecker.Check(document.RootElement, shape, "")];
    }

    /// <summary>The serializer lets a null through where the type promises a value, so any sign of one takes the careful way.</summary>
    internal static bool MayHoldNull(ReadOnlySpan<byte> json) => json.IndexOf("null"u8) >= 0;

    internal static void EnsureValid(ReadOnlyMemory<byte> json, ObjectShape shape)
    {
        if (Check(json, shape) is [var first, ..] violations)
            throw new RpcException(first.Error, string.Join("; ", violations.Take(5)));
    }

    /// <summary>Null if lenient reading finds each of the message's own required fields.</summary>
    internal static RpcException? FaultBeyondMending(ReadOnlyMemory<byte> json, ObjectShape shape)
    {
        try
        {
            using var document = Parse(json);
            var mended = PayloadMender.Mend(document.RootElement, shape);
            return shape.Fields.FirstOrDefault(field => field is { Presence: Presence.Required, Shape: not TextShape }
                && mended[field.Name]!.ToJsonString() is "\"\"" or "[]") is { } blank
                ? new(RpcError.MissingField, $"{blank.Name} is required.")
                : null;
        }
        catch (RpcException fault)
        {
            return fault;
        }
    }

    private static T? TryReadAsItIs<T>(ReadOnlySpan<byte> json) where T : IOcppPayload<T>
    {
        if (T.Reader is { } reader)
            return PlainReader.Read(json, reader);
        try
        {
            return JsonSerializer.Deserialize<T>(json, Options);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    internal static JsonDocument Parse(ReadOnlyMemory<byte> json)
    {
        try
        {
            return JsonDocument.Parse(FrameText.Clean(json), DocumentOptions);
        }
        catch (JsonException error)
        {
            throw new RpcException(RpcError.BrokenFrame, $"The payload is not valid JSON: {error.Message}");
        }
    }
}
