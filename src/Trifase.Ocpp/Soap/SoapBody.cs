using System.Text.Json;
using System.Text.Json.Nodes;
using System.Xml;
using System.Xml.Linq;
using Trifase.Ocpp.Payloads;
using Trifase.Ocpp.Rpc;

namespace Trifase.Ocpp.Soap;

/// <summary>A message's XML as JSON, and back.</summary>
internal static class SoapBody
{
    /// <summary>Every value is text, and a list of one is its item, until the payload is mended.</summary>
    public static byte[] ToJson(XElement message) => JsonSerializer.SerializeToUtf8Bytes(ToObject(message));

    /// <param name="suffix">Request or Response.</param>
    /// <exception cref="RpcException">A text has a character that XML cannot carry.</exception>
    public static XElement ToXml(XNamespace space, string action, string suffix, ReadOnlyMemory<byte> payload, ObjectShape shape)
    {
        using var document = Payload.Parse(payload);
        return ToXml(space + $"{char.ToLowerInvariant(action[0])}{action[1..]}{suffix}", document.RootElement, shape).Single();
    }

    /// <summary>Without the characters that XML cannot carry.</summary>
    public static string Cleaned(string text) =>
        string.Concat(text.EnumerateRunes().Where(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value)));

    private static JsonObject ToObject(XElement element) => new(element.Elements().GroupBy(child => child.Name.LocalName).Select(same =>
        KeyValuePair.Create(same.Key, same.Count() == 1 ? ToNode(same.First()) : new JsonArray([.. same.Select(ToNode)]))));

    /// <summary>Only a sample of 1.5 has attributes of its own.</summary>
    private static JsonNode? ToNode(XElement element)
    {
        if (element.HasElements)
            return ToObject(element);

        var attributes = element.Attributes().Where(attribute => !attribute.IsNamespaceDeclaration
            && attribute.Name.LocalName.ToLowerInvariant() is "context" or "format" or "measurand" or "location" or "unit" or "phase")
            .ToList();
        if (attributes is [])
            return element.Value.Trim() is { Length: > 0 } text ? text : null;

        var sample = new JsonObject { ["value"] = element.Value.Trim() };
        foreach (var attribute in attributes)
            sample[attribute.Name.LocalName.ToLowerInvariant()] = attribute.Value;
        return sample;
    }

    private static IEnumerable<XElement> ToXml(XName name, JsonElement value, Shape shape) => (shape, value.ValueKind) switch
    {
        (_, JsonValueKind.Null) => [],
        (ArrayShape array, _) => value.EnumerateArray().SelectMany(item => ToXml(name, item, array.Items)),
        (ObjectShape owner, _) =>
        [
            new(name, owner.Fields.SelectMany(field =>
                value.TryGetProperty(field.Name, out var inner) ? ToXml(name.Namespace + field.Name, inner, field.Shape) : [])),
        ],
        (_, JsonValueKind.String) => value.GetString()! is var text && Cleaned(text) == text
            ? [new(name, text)]
            : throw new RpcException(RpcError.PropertyConstraintViolation, $"{name.LocalName} has a character that XML cannot carry"),
        _ => [new(name, value.GetRawText())],
    };
}
