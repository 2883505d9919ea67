using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Snapshots;

/// <summary>
/// The routes and schemas of an OpenAPI document, without its prose. A schema is listed for each way that it travels, since a field
/// that is required is a demand in an input and a promise in an output.
/// </summary>
internal sealed class OpenApiParts(JsonNode document)
{
    private static readonly string[] Limits =
        ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "minLength", "maxLength", "minItems", "maxItems", "pattern"];

    private readonly Dictionary<string, Part?> schemas = [];

    public List<Part> All()
    {
        var routes = Fields(document["paths"])
            .SelectMany(path => Fields(path.Value).Select(method => Route($"{method.Key.ToUpperInvariant()} {path.Key}", method.Value)))
            .ToList();
        return [.. routes, .. schemas.Values.OfType<Part>(), Security()];
    }

    private static IEnumerable<(string Key, JsonNode Value)> Fields(JsonNode? node) =>
        node is JsonObject fields ? fields.Select(field => (field.Key, field.Value!)) : [];

    private static IEnumerable<JsonNode> Items(JsonNode? node) => node is JsonArray items ? items.OfType<JsonNode>() : [];

    private static string[] Demanded(JsonNode input) => Part.If((bool?)input["required"] == true, Part.Required);

    private static Part With(Part part, params string[] traits) => part with { Traits = [.. traits, .. part.Traits] };

    private Part Security() => new("security")
    {
        Parts = [.. Fields(document["components"]?["securitySchemes"])
            .Select(scheme => new Part(scheme.Key, $"{scheme.Value["type"]} {scheme.Value["scheme"] ?? scheme.Value["name"]}"))],
    };

    private Part Route(string name, JsonNode operation) => new(name, $"{operation["operationId"]}")
    {
        Traits = Part.If(!Items(operation["security"] ?? document["security"]).Any(), "anonymous"),
        Parts =
        [
            .. Items(operation["parameters"]).Select(parameter =>
                With(Value($"{parameter["in"]} {parameter["name"]}", parameter["schema"], isInput: true), Demanded(parameter))),
            .. Body(operation["requestBody"]),
            .. Fields(operation["responses"]).SelectMany(response => response.Value["content"] is { } content
                ? Contents(response.Key, content, isInput: false)
                : [new(response.Key)]),
        ],
    };

    private IEnumerable<Part> Body(JsonNode? body) => body is null ? [] :
    [
        .. Contents("body", body["content"], isInput: true),
        .. Demanded(body).Select(demand => With(new("a body"), demand)),
    ];

    private IEnumerable<Part> Contents(string name, JsonNode? content, bool isInput) => Fields(content).Select(media => media.Key switch
    {
        "application/json" => Value(name, media.Value["schema"], isInput),

        // Every route spells the same error out.
        "application/problem+json" => new(name, Named("Problem", media.Value["schema"], isInput)),
        _ => Value($"{name} {media.Key}", media.Value["schema"], isInput),
    });

    private Part Value(string name, JsonNode? schema, bool isInput)
    {
        if (schema is not JsonObject)
            return new(name, "any");

        var forms = (schema["oneOf"] ?? schema["anyOf"]) is { } several ? Items(several).ToList() : null;
        var types = schema["type"] is JsonValue only ? [$"{only}"] : Items(schema["type"]).Select(type => $"{type}").ToList();
        var mayBeNull = types.Remove("null") || forms?.RemoveAll(form => $"{form["type"]}" == "null") > 0;
        var part = forms switch
        {
            [var form] => Value(name, form, isInput),
            not null => new(name, "one of") { Parts = [.. forms.Select((form, index) => Value($"form {index + 1}", form, isInput))] },
            null => Plain(name, schema, string.Join('|', types), isInput),
        };
        return With(part,
        [
            .. Part.If(mayBeNull, isInput ? "nullable" : "!nullable"),
            .. Part.If(isInput && schema["default"] is not null, $"default {schema["default"]?.ToJsonString()}"),
            .. Limits.Where(limit => isInput && schema[limit] is not null).Select(limit => $"!{limit} {schema[limit]}"),
        ]);
    }

    private Part Plain(string name, JsonNode schema, string type, bool isInput)
    {
        if (schema["$ref"]?.ToString().Split('/')[^1] is { } title)
            return new(name, Named(title, document["components"]!["schemas"]![title], isInput));

        if ((schema["items"] ?? schema["additionalProperties"] as JsonObject) is { } each)
        {
            var item = Value(name, each, isInput);
            return item with
            {
                Type = $"{(type == "array" ? "list" : "map")} of {item.Type}",
                Traits = [.. item.Traits.Select(trait => trait.EndsWith("nullable", StringComparison.Ordinal) ? $"{trait} items" : trait)],
            };
        }

        var required = Items(schema["required"]).Select(field => $"{field}").ToHashSet();
        return new(name, schema["enum"] is not null ? $"{type} enum".Trim() : $"{schema["format"] ?? (type is "" ? "any" : type)}")
        {
            Parts =
            [
                .. Items(schema["enum"]).Select(value => new Part($"'{value}'")),
                .. Fields(schema["properties"]).Select(field => With(
                    Value(field.Key, field.Value, isInput), Part.If(required.Contains(field.Key), isInput ? Part.Required : "always"))),
            ],
        };
    }

    private string Named(string title, JsonNode? schema, bool isInput)
    {
        // Its place is taken first, since a schema may contain itself.
        var name = $"{(isInput ? "input" : "output")} {title}";
        if (schemas.TryAdd(name, null))
            schemas[name] = Value(name, schema, isInput);
        return title;
    }
}
