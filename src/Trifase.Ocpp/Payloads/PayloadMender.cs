using System.Text.Json;
using System.Text.Json.Nodes;
using Trifase.Ocpp.Rpc;

namespace Trifase.Ocpp.Payloads;

/// <summary>
/// Brings a payload into the form of its schema. A value is converted where nothing is lost and left out otherwise, so one bad
/// field or sample never costs the others.
/// </summary>
internal static class PayloadMender
{
    public static JsonObject Mend(JsonElement payload, ObjectShape shape)
    {
        var value = Unwrap(payload);
        var isEmpty = value.ValueKind == JsonValueKind.Null || value.GetRawText() is "[]" or "\"\"";
        if (value.ValueKind != JsonValueKind.Object && !isEmpty)
            throw new RpcException(RpcError.WrongStructure, "The payload must be an object.");

        return MendObject(value, shape, out var missing)
            ?? throw new RpcException(RpcError.MissingField, $"{missing} is missing or is not a number.");
    }

    private static JsonNode? MendValue(JsonElement value, Shape shape) => shape switch
    {
        _ when value.ValueKind is JsonValueKind.Null or JsonValueKind.Undefined => null,
        AnyShape or ObjectShape { AllowsOtherFields: true } => Untouched(value),
        ArrayShape array => MendArray(value, array),
        ObjectShape fields => Unwrap(value) is { ValueKind: JsonValueKind.Object } inner
            ? MendObject(inner, fields, out _)
            : MendBareValue(Unwrap(value), fields),
        NumberShape number => MendNumber(Unwrap(value), number),
        BooleanShape => TextOf(Unwrap(value))?.Trim().ToLowerInvariant() switch
        {
            "true" or "1" => true,
            "false" or "0" => false,
            _ => null,
        },

        // Where text is expected and a structure comes (DataTransfer's data in 1.6), its JSON is the text.
        _ => TextOf(Unwrap(value)) ?? (value.GetRawText() is "[]" or "{}" ? null : value.GetRawText()),
    };

    private static JsonObject? MendObject(JsonElement value, ObjectShape shape, out string? missing)
    {
        var mended = new JsonObject();
        foreach (var field in shape.Fields)
        {
            var node = MendValue(Find(value, field.Name), field.Shape) ?? MendMisplaced(value, shape, field)
                ?? (field.Presence == Presence.Required ? Blank(field.Shape) : null);
            if (node is null && field.Presence == Presence.Required)
            {
                missing = field.Name;
                return null;
            }

            if (node is not null || field.Presence == Presence.RequiredButReadAsNull)
                mended[field.Name] = node;
        }

        missing = null;
        return mended;
    }

    /// <summary>
    /// A field in the other version's place: an object's fields beside it (<c>unit</c> in a 2.x sample), or 2.x's unit in a 1.6 sample.
    /// To drop a unit as an extra field would make kWh pass for Wh.
    /// </summary>
    private static JsonNode? MendMisplaced(JsonElement owner, ObjectShape ownerShape, FieldShape field)
    {
        bool IsHere(FieldShape inner) =>
            ownerShape.Fields.All(own => own.Name != inner.Name) && Find(owner, inner.Name).ValueKind != JsonValueKind.Undefined;

        if (field.Shape is ObjectShape { AllowsOtherFields: false } nested)
        {
            var main = nested.Fields.FirstOrDefault(inner => inner.Presence != Presence.Optional);
            return (main is null ? nested.Fields.Any(IsHere) : IsHere(main)) ? MendObject(owner, nested, out _) : null;
        }

        // One with a multiplier has no 1.6 form. It stays whole, as a unit that nobody knows.
        var unit = field.Name == "unit" ? Find(owner, "unitOfMeasure") : default;
        var isPlain = unit.ValueKind == JsonValueKind.Object && TextOf(Find(unit, "multiplier")) is null or "0";
        return MendValue(isPlain ? Find(unit, "unit") : unit, field.Shape);
    }

    /// <summary>
    /// A bare value where an object belongs (<c>"evse": 1</c>) is its main field: the first required one, or else the first.
    /// </summary>
    private static JsonObject? MendBareValue(JsonElement value, ObjectShape shape)
    {
        var fields = shape.Fields.Where(field => field.Shape is TextShape or NumberShape or EnumShape).ToList();
        var main = fields.Find(field => field.Presence != Presence.Optional) ?? fields.FirstOrDefault();
        return main is null || TextOf(value) is null or ""
            ? null
            : MendObject(JsonElement.Parse($$"""{"{{main.Name}}":{{value.GetRawText()}}}"""), shape, out _);
    }

    private static JsonArray MendArray(JsonElement value, ArrayShape shape)
    {
        IEnumerable<JsonElement> items = value.ValueKind == JsonValueKind.Array ? value.EnumerateArray() : [value];
        return new([
            .. items.SelectMany(item => item.ValueKind == JsonValueKind.Array ? item.EnumerateArray().ToArray() : [item])
                .Select(item => MendValue(item, shape.Items))
                .OfType<JsonNode>(),
        ]);
    }

    private static JsonValue? MendNumber(JsonElement value, NumberShape shape)
    {
        if (OcppNumber.Parse(TextOf(value)) is not { } number || !shape.CanHold(number))
            return null;
        return shape.Kind is NumberKind.Whole32 or NumberKind.Whole64 ? JsonValue.Create((long)number) : JsonValue.Create(number);
    }

    /// <summary>What stands for a required value that is missing. No number can, since each means something.</summary>
    private static JsonNode? Blank(Shape shape) => shape switch
    {
        NumberShape => null,
        BooleanShape => false,
        ArrayShape => new JsonArray(),
        ObjectShape fields => MendObject(default, fields, out _),
        _ => "",
    };

    private static JsonElement Find(JsonElement value, string name)
    {
        if (value.ValueKind != JsonValueKind.Object)
            return default;
        if (value.TryGetProperty(name, out var exact))
            return exact;

        return value.EnumerateObject()
            .FirstOrDefault(property => property.Name.Trim().Replace("_", "").Equals(name, StringComparison.OrdinalIgnoreCase))
            .Value;
    }

    private static JsonNode? Untouched(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Object => JsonObject.Create(value),
        JsonValueKind.Array => JsonArray.Create(value),
        _ => JsonValue.Create(value),
    };

    private static JsonElement Unwrap(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array && value.GetArrayLength() == 1 ? value[0] : value;

    private static string? TextOf(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.String => value.GetString(),
        JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False => value.GetRawText(),
        _ => null,
    };
}
