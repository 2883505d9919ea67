using System.Text.Json;
using System.Text.Json.Nodes;
using Trifase.Ocpp.Payloads;

namespace Trifase.Ocpp.Older;

/// <summary>Payloads of 1.2 and 1.5 in the words of 1.6, and back. What it does not recognise passes unchanged.</summary>
internal static class Lifting
{
    private static readonly JsonNodeOptions AnyCase = new() { PropertyNameCaseInsensitive = true };

    public static ReadOnlyMemory<byte> LiftRequest(string action, ReadOnlyMemory<byte> payload) => action switch
    {
        "MeterValues" => Edit(payload, request => request["meterValue"] = LiftReadings(request["values"] ?? request["meterValue"])),
        "StopTransaction" => Edit(payload, request => request["transactionData"] = LiftReadings(request["transactionData"])),
        _ => payload,
    };

    public static ReadOnlyMemory<byte> LiftResponse(string action, ReadOnlyMemory<byte> payload) => action switch
    {
        "UnlockConnector" => Edit(payload, response => Reword(response, "status", ("Accepted", "Unlocked"), ("Rejected", "UnlockFailed"))),
        "SendLocalList" => Edit(payload, response => Reword(response, "status", ("HashError", "Failed"))),
        _ => payload,
    };

    public static ReadOnlyMemory<byte> LowerRequest(string action, ReadOnlyMemory<byte> payload) =>
        action == "SendLocalList" ? Edit(payload, UseOlderNames) : payload;

    public static byte[] LowerResponse(string action, byte[] payload) => action != "BootNotification" ? payload : Edit(payload, response =>
    {
        // A rejected station boots again after the interval, which is all that is left of Pending.
        Reword(response, "status", ("Pending", "Rejected"));
        UseOlderNames(response);
    }).ToArray();

    private static ReadOnlyMemory<byte> Edit(ReadOnlyMemory<byte> payload, Action<JsonObject> edit)
    {
        using var document = Payload.Parse(payload);
        if (ItemsOf(Copy(document.RootElement)).ToList() is not [JsonObject fields])
            return payload;

        edit(fields);
        return JsonSerializer.SerializeToUtf8Bytes(fields);
    }

    /// <summary>Unlike the parser's own nodes, the copy bears a name that comes twice.</summary>
    private static JsonNode? Copy(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Object => new JsonObject(
            value.EnumerateObject().DistinctBy(field => field.Name, StringComparer.OrdinalIgnoreCase)
                .Select(field => KeyValuePair.Create(field.Name, Copy(field.Value))),
            AnyCase),
        JsonValueKind.Array => new JsonArray([.. value.EnumerateArray().Select(Copy)]),
        _ => JsonValue.Create(value),
    };

    /// <summary>A stop wraps its readings once more, in objects without a time.</summary>
    private static JsonArray LiftReadings(JsonNode? readings) =>
    [
        .. ItemsOf(readings).OfType<JsonObject>()
            .SelectMany(item => item["timestamp"] is null && item["values"] is { } inner ? ItemsOf(inner).OfType<JsonObject>() : [item])
            .Select(reading => (JsonNode)new JsonObject
            {
                ["timestamp"] = reading["timestamp"]?.DeepClone(),
                ["sampledValue"] = new JsonArray([.. SamplesOf(reading).Select(LiftSample)]),
            }),
    ];

    /// <summary>
    /// The WSDL calls them value, and stations that speak JSON also values. A reading with a unit beside its value is its own sample,
    /// or kWh would pass for Wh.
    /// </summary>
    private static IEnumerable<JsonNode> SamplesOf(JsonObject reading) => reading["value"] is JsonValue
        ? [reading]
        : ItemsOf(reading["value"] ?? reading["values"] ?? reading["sampledValue"]);

    private static JsonNode LiftSample(JsonNode sample)
    {
        var lifted = sample.DeepClone();
        if (lifted is JsonObject fields)
            Reword(fields, "unit", ("Amp", "A"), ("Volt", "V"));
        return lifted;
    }

    private static IEnumerable<JsonNode> ItemsOf(JsonNode? node) => node switch
    {
        null => [],
        JsonArray items => items.OfType<JsonNode>(),
        _ => [node],
    };

    private static void Reword(JsonObject owner, string field, params (string From, string To)[] words)
    {
        var text = owner[field]?.ToString().Trim();
        if (Array.Find(words, word => word.From.Equals(text, StringComparison.OrdinalIgnoreCase)).To is { } other)
            owner[field] = other;
    }

    private static void UseOlderNames(JsonObject owner)
    {
        foreach (var (older, later) in WsdlCatalog.LaterNames)
        {
            if (owner[later] is { } value && owner.Remove(later))
                owner[older] = value;
        }
    }
}
