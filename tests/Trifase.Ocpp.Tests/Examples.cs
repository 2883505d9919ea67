using System.Text;
using System.Text.Json.Nodes;
using Trifase.Ocpp.Payloads;

namespace Trifase.Ocpp.Tests;

/// <summary>A payload with every field, for each message of each version.</summary>
internal static class Examples
{
    public static IEnumerable<(string Action, Type Type, ObjectShape Shape)> Messages =>
        from version in new[] { (OcppVersion.V16, "V16"), (OcppVersion.V201, "V201"), (OcppVersion.V21, "V21") }
        from action in version.Item1.Actions.Values.Where(action => action.IsAnswered)
            .OrderBy(action => action.Name, StringComparer.Ordinal)
        from half in new[] { ("Request", action.Request), ("Response", action.Response) }
        select (
            action.Name,
            typeof(OcppVersion).Assembly.GetType($"Trifase.Ocpp.{version.Item2}.{action.Name}{half.Item1}", true)!,
            half.Item2);

    public static byte[] Bytes(this string text) => Encoding.UTF8.GetBytes(text);

    public static JsonNode Of(Shape shape) => shape switch
    {
        ObjectShape fields => new JsonObject(fields.Fields.Select(field => KeyValuePair.Create(field.Name, (JsonNode?)Of(field.Shape)))),
        ArrayShape array => new JsonArray(Of(array.Items)),
        EnumShape values => values.Values[^1],
        TextShape { IsUri: true } => "ftp://127.0.0.1/file",
        NumberShape { Maximum: < 17 and var most } => (int)most,
        NumberShape { Kind: NumberKind.Fractional } => 16.5m,
        NumberShape => 7,
        TimeShape => "2026-03-04T05:06:07.089Z",
        BooleanShape => true,
        _ => "ñ",
    };

    /// <summary>Reads a payload as the given type, and writes that out again.</summary>
    public static byte[] RoundTrip(Type type, ReadOnlyMemory<byte> json) =>
        typeof(Examples).GetMethod(nameof(RoundTripAs))!.MakeGenericMethod(type).CreateDelegate<Func<ReadOnlyMemory<byte>, byte[]>>()(json);

    public static byte[] RoundTripAs<T>(ReadOnlyMemory<byte> json) where T : IOcppPayload<T> => Payload.Write(Payload.Read<T>(json));
}
