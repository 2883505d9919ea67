using System.Text.Json;
using System.Text.Json.Nodes;
using Xunit;

namespace Trifase.TestSupport;

public static class JsonAssertions
{
    /// <summary>An expected null, which an anonymous object cannot hold untyped.</summary>
    public const string? Null = null;

    public static string[] None => [];

    public static string Text(this JsonNode? node, string field) => (string)node![field]!;

    public static IEnumerable<T> Each<T>(this JsonArray items, string field) => items.Select(item => item![field].Deserialize<T>()!);

    /// <summary>The node has the expected fields, and may have more.</summary>
    public static JsonNode ShouldHave(this JsonNode? actual, object expected)
    {
        var wanted = JsonSerializer.SerializeToNode(expected);
        Assert.Equal(wanted?.ToJsonString(), Narrow(actual, wanted)?.ToJsonString());
        return actual!;
    }

    /// <summary>The list has exactly these items, each with the expected fields.</summary>
    public static async Task<JsonArray> ShouldBe(this Task<JsonArray> list, params object[] items) =>
        (await list).ShouldHave(items).AsArray();

    private static JsonNode? Narrow(JsonNode? actual, JsonNode? wanted) => (actual, wanted) switch
    {
        (JsonObject fields, JsonObject names) =>
            new JsonObject(names.Select(name => KeyValuePair.Create(name.Key, Narrow(fields[name.Key], name.Value)))),
        (JsonArray items, JsonArray models) =>
            new JsonArray([.. items.Select((item, index) => Narrow(item, models.ElementAtOrDefault(index)))]),
        _ => actual?.DeepClone(),
    };
}
