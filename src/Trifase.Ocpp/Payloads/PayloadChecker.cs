using System.Text.Json;
using System.Text.RegularExpressions;
using Trifase.Ocpp.Rpc;
using static System.FormattableString;

namespace Trifase.Ocpp.Payloads;

/// <summary>One way in which a payload breaks its schema.</summary>
/// <param name="Path">Such as <c>meterValue[0].timestamp</c>; empty for the payload itself.</param>
public sealed record Violation(string Path, RpcError Error, string Problem)
{
    public override string ToString() => $"{(Path.Length == 0 ? "the payload" : Path)} {Problem}";
}

/// <summary>Holds a payload against its schema, strictly.</summary>
internal static partial class PayloadChecker
{
    public static IEnumerable<Violation> Check(JsonElement value, Shape shape, string path) => (shape, value.ValueKind) switch
    {
        (AnyShape, _) or (BooleanShape, JsonValueKind.True or JsonValueKind.False) => [],
        (ObjectShape fields, JsonValueKind.Object) => CheckObject(value, fields, path),
        (ArrayShape array, JsonValueKind.Array) => CheckArray(value, array, path),
        (NumberShape number, JsonValueKind.Number) => CheckNumber(value, number, path),
        (TextShape or EnumShape or TimeShape, JsonValueKind.String) =>
            ProblemOfText(value.GetString()!, shape) is { } problem ? [new(path, RpcError.PropertyConstraintViolation, problem)] : [],
        _ => [new(path, path.Length == 0 ? RpcError.WrongStructure : RpcError.TypeConstraintViolation, $"must be {Describe(shape)}")],
    };

    private static IEnumerable<Violation> CheckObject(JsonElement value, ObjectShape shape, string path)
    {
        var prefix = path.Length == 0 ? "" : $"{path}.";
        foreach (var property in value.EnumerateObject())
        {
            if (shape.Fields.FirstOrDefault(field => property.NameEquals(field.Name)) is { } known)
            {
                foreach (var violation in Check(property.Value, known.Shape, prefix + known.Name))
                    yield return violation;
            }
            else if (!shape.AllowsOtherFields)
            {
                yield return new(prefix + property.Name, RpcError.WrongStructure, "is not a field of this message");
            }
        }

        foreach (var field in shape.Fields.Where(field => field.Presence != Presence.Optional && !value.TryGetProperty(field.Name, out _)))
            yield return new(prefix + field.Name, RpcError.MissingField, "is required");
    }

    private static IEnumerable<Violation> CheckArray(JsonElement value, ArrayShape shape, string path)
    {
        if (value.GetArrayLength() < shape.MinItems)
            return [new(path, RpcError.WrongCount, $"needs at least {shape.MinItems} item(s)")];
        if (value.GetArrayLength() > shape.MaxItems)
            return [new(path, RpcError.WrongCount, $"takes at most {shape.MaxItems} item(s)")];
        return value.EnumerateArray().SelectMany((item, index) => Check(item, shape.Items, $"{path}[{index}]"));
    }

    private static IEnumerable<Violation> CheckNumber(JsonElement value, NumberShape shape, string path)
    {
        var fits = value.TryGetDecimal(out var number);
        if (fits && shape.Kind != NumberKind.Fractional && !decimal.IsInteger(number))
            return [new(path, RpcError.TypeConstraintViolation, "must be a whole number")];

        var problem = !fits || !shape.CanHold(number) ? "is too large"
            : number < shape.Minimum ? Invariant($"must be at least {shape.Minimum}")
            : number > shape.Maximum ? Invariant($"must be at most {shape.Maximum}")
            : shape.MultipleOf is { } step && number % step != 0 ? Invariant($"must be a multiple of {step}")
            : null;
        return problem is null ? [] : [new(path, RpcError.PropertyConstraintViolation, problem)];
    }

    private static string? ProblemOfText(string text, Shape shape) => shape switch
    {
        TextShape { MaxLength: var most } when text.EnumerateRunes().Count() > most => $"must have at most {most} characters",
        TextShape { IsUri: true } when !AbsoluteUri().IsMatch(text) => "must be an absolute URI",
        EnumShape { Values: var values } when !values.Contains(text) => $"must be one of {string.Join(", ", values)}",
        TimeShape when !Rfc3339().IsMatch(text) || OcppTime.Parse(text).Clock is null => "must be a time such as 2026-01-31T12:00:00Z",
        _ => null,
    };

    private static string Describe(Shape shape) => shape switch
    {
        ObjectShape => "an object",
        ArrayShape => "an array",
        NumberShape => "a number",
        BooleanShape => "true or false",
        _ => "a string",
    };

    [GeneratedRegex(@"^[0-9]{4}-[0-9]{2}-[0-9]{2}[Tt]([01][0-9]|2[0-3]):[0-9]{2}:[0-9]{2}(\.[0-9]+)?([Zz]|[+-][0-9]{2}:[0-9]{2})\z")]
    private static partial Regex Rfc3339();

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9+.-]*:[!-~]+\z")]
    private static partial Regex AbsoluteUri();
}
