using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Trifase.Core;

namespace Trifase.Web.Api.Input;

/// <summary>Reads a document field by field, so that an error names the field and says what it takes.</summary>
internal static class InputReader
{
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
    public static T Read<T>(IEnumerable<KeyValuePair<string, JsonNode?>> given)
    {
        var document = new JsonObject();
        foreach (var (name, value) in given)
        {
            var field = FindField(typeof(T), name) ?? throw Unknown(name, "field", FieldsOf(typeof(T)));
            if (value is not null)
                document[field.Name] = Fits(value, field.PropertyType) ? value.DeepClone() : throw Wrong(field);
        }

        return FieldsOf(typeof(T)).FirstOrDefault(field => field.IsRequired && !document.ContainsKey(field.Name)) is { } missing
            ? throw ProblemException.Invalid($"{missing.Name} is required.")
            : document.Deserialize<T>(Strict)!;
    }

    public static ProblemException Unknown(string name, string kind, IEnumerable<JsonPropertyInfo> known) => ProblemException.Invalid(
        known.Any()
            ? $"'{name}' is not a {kind} here. These are: {string.Join(", ", known.Select(field => field.Name))}."
            : $"'{name}' is not a {kind} here.");

    private static bool Fits(JsonNode value, Type type)
    {
        try
        {
            var read = value.Deserialize(type, Strict);
            return (value as JsonArray ?? [value.DeepClone()]).All(IsPlain)
                && (read is not Enum member || Enum.IsDefined(member.GetType(), member));
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            return false;
        }
    }

    // PostgreSQL stores no NUL.
    private static bool IsPlain(JsonNode? item) =>
        item is not null && !(item.GetValueKind() == JsonValueKind.String && ((string)item!).Contains('\0'));

    private static ProblemException Wrong(JsonPropertyInfo field) =>
        ProblemException.Invalid($"{field.Name} must be {Describe(field.PropertyType)}.");

    private static string Describe(Type declared) => (Nullable.GetUnderlyingType(declared) ?? declared) switch
    {
        { IsEnum: true } type => $"one of {string.Join(", ", Enum.GetValues(type).Cast<Enum>().Select(Documents.NameOf))}",
        { IsArray: true } type => $"a list, each item {Describe(type.GetElementType()!)}",
        var type when type == typeof(string) => "a string, without NUL",
        var type when type == typeof(bool) => "true or false",
        var type when type == typeof(int) => "a whole number",
        var type when type == typeof(double) => "a number",
        var type when type == typeof(DateTimeOffset) => "a time with its zone, such as 2026-01-31T12:00:00Z",
        var type => $"an object with {string.Join(" and ", FieldsOf(type).Select(field => field.Name))}",
    };
}
