using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using Trifase.Core;

namespace Trifase.Web.Ui.Forms;

public readonly record struct Choice(string Value, string Text)
{
    public static IEnumerable<Choice> Of<TEnum>(Texts texts) where TEnum : struct, Enum => Of(typeof(TEnum), texts);

    public static IEnumerable<Choice> Of(Type enumeration, Texts texts) =>
        Enum.GetValues(enumeration).Cast<Enum>().Select(value => new Choice(Documents.NameOf(value), texts.Of(value)));
}

/// <summary>
/// A form's content as the very document that the API takes, so that both are read and checked by the same code. A path names a field
/// in it, as in <c>Outlets.2.MaxAmps</c>.
/// </summary>
public sealed class Draft
{
    private readonly Type type;
    private readonly JsonObject root;
    private JsonObject initial;

    /// <param name="start">Any object; those of its properties count that the type has.</param>
    public Draft(Type type, object? start)
    {
        var given = JsonSerializer.SerializeToNode(start, Documents.Options)?.AsObject() ?? [];
        initial = new(given.Where(field => InputReader.FindField(type, field.Key) is not null).Select(Copy));
        (this.type, root) = (type, initial.DeepClone().AsObject());
    }

    public event Action? Changed;

    /// <summary>Of an object that is being created.</summary>
    public string Id { get; set; } = "";

    public Dictionary<string, string> Labels { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The path that the last error was about.</summary>
    public string? Faulty { get; set; }

    /// <summary>What came with the last error, such as other slots.</summary>
    public object? Facts { get; set; }

    /// <summary>The type of a part that the API takes as any object, where the form knows more.</summary>
    public Type? FreePartType { get; set; }

    public JsonNode? this[string path]
    {
        get => Steps(path).Aggregate(
            (JsonNode?)root, (node, step) => node is JsonArray items ? items.ElementAtOrDefault(IndexOf(step)) : node?[step]);
        set
        {
            var steps = Steps(path);
            var parent = steps[..^1].Aggregate(
                (JsonNode)root, (node, step) => node is JsonArray items ? items[IndexOf(step)]! : node[step] ??= new JsonObject());
            parent[steps[^1]] = value;
            Changed?.Invoke();
        }
    }

    public JsonPropertyInfo FieldAt(string path)
    {
        var (field, owner) = ((JsonPropertyInfo?)null, type);
        foreach (var step in path.Split('.').Where(step => !char.IsAsciiDigit(step[0])))
        {
            field = InputReader.FindField(owner, step) ?? throw new ArgumentException($"{owner.Name} has no {step}.", nameof(path));
            owner = field.PropertyType == typeof(JsonObject) ? FreePartType! : field.PropertyType.GetElementType() ?? field.PropertyType;
        }

        return field!;
    }

    public T Read<T>() => InputReader.Read<T>(Pruned(root));

    /// <summary>Only what was changed in the form, and never over what somebody else has changed meanwhile.</summary>
    public T Over<T>(object? present)
    {
        var stored = new Draft(type, present ?? throw ProblemException.Conflict("It has been deleted meanwhile.")).initial;
        var changed = root.Where(field => !JsonNode.DeepEquals(field.Value, initial[field.Key])).ToList();

        // A form may propose a single value where none is stored.
        bool IsOvertaken(string key) =>
            !JsonNode.DeepEquals(stored[key], initial[key]) && !JsonNode.DeepEquals(stored[key], root[key])
            && (stored[key], initial[key]) is not (null, JsonValue);

        return changed.Exists(field => IsOvertaken(field.Key))
            ? throw ProblemException.Conflict("Somebody has changed the same part meanwhile. Reload the page, and make your change again.")
            : InputReader.ReadPatch<T>(Pruned(new(changed.Select(Copy))), present);
    }

    /// <summary>Further changes count from here.</summary>
    public void MarkSaved() => initial = root.DeepClone().AsObject();

    public T AsNew<T>(object? present) => present is null ? Read<T>() : throw ProblemException.Conflict("id is taken. Choose another.");

    private static KeyValuePair<string, JsonNode?> Copy(KeyValuePair<string, JsonNode?> field) => new(field.Key, field.Value?.DeepClone());

    private static string[] Steps(string path) => Array.ConvertAll(path.Split('.'), JsonNamingPolicy.CamelCase.ConvertName);

    private static int IndexOf(string step) => int.Parse(step, System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>A part whose fields were all left empty is not there.</summary>
    private static JsonObject Pruned(JsonObject fields) => new(fields.Select(field => KeyValuePair.Create(field.Key, field.Value switch
    {
        JsonObject part => Pruned(part) is var rest && rest.Any(inner => inner.Value is not null) ? rest : null,
        JsonArray items => items.Count == 0
            ? null
            : new JsonArray([.. items.Select(item => item is JsonObject row ? Pruned(row) : item?.DeepClone())]),
        var value => value?.DeepClone(),
    })));
}
