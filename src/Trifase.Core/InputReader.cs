using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Trifase.Core;

/// <summary>Reads a document field by field, so that an error names the field and says what it takes.</summary>
public static class InputReader
{
    private const int MaxDepth = 32;

    private static readonly JsonSerializerOptions Strict = new(Documents.Options)
    {
        TypeInfoResolver = new DefaultJsonTypeInfoResolver(),
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectRequiredConstructorParameters = true,
    };

    public static IList<JsonPropertyInfo> FieldsOf(Type type) => Strict.GetTypeInfo(type).Properties;

    public static JsonPropertyInfo? FindField(Type type, string name) =>
        FieldsOf(type).FirstOrDefault(field => field.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>
    /// A null is a field left out. An unknown field is an error: a misspelt "status" must not leave a stolen card active.
    /// </summary>
    public static T Read<T>(IEnumerable<KeyValuePair<string, JsonNode?>> given) =>
        CheckedFields(given, typeof(T), "").Deserialize<T>(Strict)!;

    /// <summary>
    /// A document as GET gave it, which its id shows, can be put back: the fields that cannot be set are then passed over.
    /// </summary>
    public static T ReadReplacement<T, TView>(JsonObject document)
    {
        var isFromGet = document.ContainsKey(FieldsOf(typeof(TView))[0].Name);
        return Read<T>(document.Where(field =>
            !isFromGet || FindField(typeof(T), field.Key) is not null || FindField(typeof(TView), field.Key) is null));
    }

    /// <summary>The fields given, and the present values of the others. A null sets a field back to its default.</summary>
    public static T ReadPatch<T>(JsonObject given, object? present)
    {
        var kept = (JsonSerializer.SerializeToNode(present, Documents.Options)?.AsObject() ?? []).Where(field =>
            FindField(typeof(T), field.Key) is not null
            && !given.Any(other => other.Key.Equals(field.Key, StringComparison.OrdinalIgnoreCase)));
        return Read<T>(kept.Concat(given));
    }

    /// <param name="subject">What the text is called in an error.</param>
    /// <param name="isHandwritten">Comments and commas at the end are let pass.</param>
    public static JsonObject Parse(string text, string subject, bool isHandwritten = false)
    {
        try
        {
            var document = JsonNode.Parse(text, null, new()
            {
                MaxDepth = MaxDepth,
                AllowDuplicateProperties = false,
                AllowTrailingCommas = isHandwritten,
                CommentHandling = isHandwritten ? JsonCommentHandling.Skip : JsonCommentHandling.Disallow,
            }) as JsonObject;

            // Writing it out finds the half surrogates, which parsing lets pass.
            _ = document?.ToJsonString();
            return document ?? throw ProblemException.Invalid($"{subject} must be a JSON object.");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            var place = error is JsonException { LineNumber: { } line } ? $" in line {line + 1}" : "";
            throw ProblemException.Invalid($"{subject} is not valid JSON{place}: {error.Message.Split(" LineNumber:")[0]}");
        }
    }

    public static ProblemException Unknown(string name, string kind, IEnumerable<JsonPropertyInfo> known) => ProblemException.Invalid(
        known.Any()
            ? $"'{name}' is not a {kind} here. These are: {string.Join(", ", known.Select(field => field.Name))}."
            : $"'{name}' is not a {kind} here.");

    private static JsonObject CheckedFields(IEnumerable<KeyValuePair<string, JsonNode?>> given, Type type, string prefix)
    {
        var document = new JsonObject();
        foreach (var (name, value) in given)
        {
            var field = FindField(type, name) ?? throw Unknown(prefix + name, "field", FieldsOf(type));
            if (value is not null)
            {
                document[field.Name] =
                    Checked(value, Nullable.GetUnderlyingType(field.PropertyType) ?? field.PropertyType, prefix + field.Name);
            }
        }

        return FieldsOf(type).FirstOrDefault(field => field.IsRequired && !document.ContainsKey(field.Name)) is { } missing
            ? throw ProblemException.Invalid($"{prefix}{missing.Name} is required.")
            : document;
    }

    private static JsonNode Checked(JsonNode? value, Type type, string path) => value switch
    {
        _ when type == typeof(JsonObject) =>
            value as JsonObject is { } any ? any.DeepClone() : throw ProblemException.Invalid($"{path} must be a JSON object."),
        JsonObject fields when Strict.GetTypeInfo(type).Kind == JsonTypeInfoKind.Object => CheckedFields(fields, type, $"{path}."),
        JsonArray items when type.IsArray =>
            new JsonArray([.. items.Select((item, index) => Checked(item, type.GetElementType()!, $"{path}[{index}]"))]),
        JsonValue number when type == typeof(int) && number.TryGetValue(out double whole) && whole == (int)whole => (int)whole,
        not null when Fits(value, type) => value.DeepClone(),
        _ => throw ProblemException.Invalid($"{path} must be {Describe(type)}."),
    };

    private static bool Fits(JsonNode value, Type type)
    {
        try
        {
            // PostgreSQL stores no NUL, and two names with a comma between them would be read as a third.
            return value.Deserialize(type, Strict) switch
            {
                string text => !text.Contains('\0'),
                double number => double.IsFinite(number),
                Enum => !((string)value!).Contains(','),
                _ => true,
            };
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            return false;
        }
    }

    private static string Describe(Type expected) => expected switch
    {
        { IsEnum: true } type =>
            $"one of {string.Join(", ", Enum.GetValues(type).Cast<object>().Select(value => Documents.ToStored(value).Trim('"')))}",
        { IsArray: true } type => $"a list, each item {Describe(type.GetElementType()!)}",
        var type when type == typeof(string) => "a string, without NUL",
        var type when type == typeof(bool) => "true or false",
        var type when type == typeof(int) => "a whole number",
        var type when type == typeof(double) || type == typeof(decimal) => "a number",
        var type when type == typeof(DateTimeOffset) => "a time with its zone, such as 2026-01-31T12:00:00Z",
        var type => $"an object with {string.Join(", ", FieldsOf(type).Select(field => field.Name))}",
    };
}
