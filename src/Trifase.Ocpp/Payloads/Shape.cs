namespace Trifase.Ocpp.Payloads;

/// <summary>What the official schema says of a value. Strict checking and lenient reading both follow it.</summary>
public abstract record Shape
{
    private protected Shape()
    {
    }
}

/// <summary>The schema of a request or a response, for <see cref="Payload.Check"/>.</summary>
public sealed record ObjectShape : Shape
{
    internal ObjectShape(IReadOnlyList<FieldShape> fields, bool allowsOtherFields = false) =>
        (Fields, AllowsOtherFields) = (fields, allowsOtherFields);

    /// <summary>The extension point that every 2.x object has.</summary>
    internal static ObjectShape CustomData { get; } =
        new([new("vendorId", new TextShape(255), Presence.Required)], allowsOtherFields: true);

    internal IReadOnlyList<FieldShape> Fields { get; init; }

    internal bool AllowsOtherFields { get; }
}

internal sealed record FieldShape(string Name, Shape Shape, Presence Presence);

internal enum Presence
{
    Optional,
    Required,

    /// <summary>A required number whose absence must neither refuse the message nor pass for zero.</summary>
    RequiredButReadAsNull,
}

internal sealed record ArrayShape(Shape Items, int MinItems = 0, int MaxItems = int.MaxValue) : Shape;

internal sealed record TextShape(int MaxLength = int.MaxValue, bool IsUri = false) : Shape;

internal sealed record EnumShape(IReadOnlyList<string> Values) : Shape;

internal sealed record TimeShape : Shape;

internal sealed record BooleanShape : Shape;

internal sealed record AnyShape : Shape;

internal sealed record NumberShape(NumberKind Kind, decimal? Minimum = null, decimal? Maximum = null, decimal? MultipleOf = null) : Shape
{
    /// <summary>Whether the typed message can carry this number without loss.</summary>
    internal bool CanHold(decimal number) => Kind switch
    {
        NumberKind.Whole32 => decimal.IsInteger(number) && number is >= int.MinValue and <= int.MaxValue,
        NumberKind.Whole64 => decimal.IsInteger(number) && number is >= long.MinValue and <= long.MaxValue,
        _ => true,
    };
}

internal enum NumberKind
{
    Fractional,
    Whole32,
    Whole64,

    /// <summary>A meter's register: whole by the schema, but a fraction that a station sends is kept.</summary>
    WholeMeter,
}
