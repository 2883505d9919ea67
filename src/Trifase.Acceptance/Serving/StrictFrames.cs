using System.Collections.Concurrent;
using System.Text.Json;
using Trifase.Ocpp;
using Trifase.Ocpp.Payloads;
using Trifase.Ocpp.Rpc;

namespace Trifase.Acceptance.Serving;

internal sealed record FrameReading(Happening Kind, string? Action, IReadOnlyList<string> Violations);

/// <summary>
/// Holds each frame against OCPP-J and the official schemas. The connection itself forgives, so that the tests can go on.
/// </summary>
internal sealed class StrictFrames
{
    private const int LongestId = 36, MostViolations = 20;

    private static readonly string[] ErrorCodes =
    [
        "NotImplemented", "NotSupported", "InternalError", "ProtocolError", "SecurityError", "FormationViolation",
        "PropertyConstraintViolation", "OccurenceConstraintViolation", "TypeConstraintViolation", "GenericError",
    ];

    /// <summary>The action of each call that has no answer yet, by who sent it and its id.</summary>
    private readonly ConcurrentDictionary<(FrameDirection, string), string> open = [];

    public FrameReading Read(FrameDirection direction, ReadOnlyMemory<byte> bytes)
    {
        try
        {
            using var document = JsonDocument.Parse(bytes, new() { AllowDuplicateProperties = false, MaxDepth = Payload.MaxDepth });
            var reading = document.RootElement.ValueKind == JsonValueKind.Array && System.Text.Unicode.Utf8.IsValid(bytes.Span)
                ? Read(direction, [.. document.RootElement.EnumerateArray()])
                : Malformed();
            return direction == FrameDirection.Received ? reading : reading with { Violations = [] };
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return new(Happening.Other, null, ["The frame is not valid JSON."]);
        }
    }

    private static FrameReading Malformed() => new(Happening.Other, null, ["The frame has none of the three forms of OCPP-J."]);

    private static string[] Check(JsonElement payload, ObjectShape shape) =>
    [
        // 1.6 lets null stand for an empty payload.
        .. Payload.Check(payload.ValueKind == JsonValueKind.Null ? "{}"u8.ToArray() : JsonSerializer.SerializeToUtf8Bytes(payload), shape)
            .Take(MostViolations).Select(violation => $"{violation}"),
    ];

    private FrameReading Read(FrameDirection direction, JsonElement[] parts)
    {
        if (parts is not [{ ValueKind: JsonValueKind.Number } type, { ValueKind: JsonValueKind.String } id, .. var rest])
            return Malformed();

        var key = id.GetString()!;
        var reading = (type.GetRawText(), rest) switch
        {
            ("2", [{ ValueKind: JsonValueKind.String } action, var payload]) => ReadCall(direction, key, action.GetString()!, payload),
            ("3", [var payload]) =>
                ReadAnswer(direction, key, Happening.Result, action => Check(payload, OcppVersion.V16.Actions[action].Response)),
            ("4", [{ ValueKind: JsonValueKind.String } code, { ValueKind: JsonValueKind.String }, { ValueKind: JsonValueKind.Object }]) =>
                ReadAnswer(direction, key, Happening.Error,
                    _ => ErrorCodes.Contains(code.GetString()) ? [] : [$"'{code}' is no error code of OCPP 1.6."]),
            _ => Malformed(),
        };
        return key.Length <= LongestId ? reading
            : reading with { Violations = [.. reading.Violations, $"The message's id has more than {LongestId} characters."] };
    }

    private FrameReading ReadCall(FrameDirection direction, string id, string name, JsonElement payload)
    {
        var sender = direction == FrameDirection.Received ? OcppSide.Station : OcppSide.Server;
        if (OcppVersion.V16.Actions.GetValueOrDefault(name) is not { } action || !action.SentBy.HasFlag(sender))
            return new(Happening.Call, null, [$"A charger has no call '{name}' in OCPP 1.6."]);
        open[(direction, id)] = name;
        return new(Happening.Call, name, Check(payload, action.Request));
    }

    private FrameReading ReadAnswer(FrameDirection direction, string id, Happening kind, Func<string, string[]> check) =>
        open.TryRemove((direction == FrameDirection.Received ? FrameDirection.Sent : FrameDirection.Received, id), out var action)
            ? new(kind, action, check(action))
            : new(kind, null, ["It answers a call that was not made."]);
}
