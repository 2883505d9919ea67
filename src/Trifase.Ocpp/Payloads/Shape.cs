namespace Trifase.Ocpp.Payloads;

/// <summary>What the official schema says of a value. Strict checking and lenient reading both follow it.</summary>
public abstract record Shape;

public sealed record ObjectShape(IReadOnlyList<FieldShape> Fields, bool AllowsOtherFields = false) : Shape
{
    /// <summary>The extension point that every 2.x object has.</summary>
    public static ObjectShape CustomData { get; } = new([new("vendorId", new TextShape(255), Presence.Required)], AllowsOtherFields: true);
}

public sealed record FieldShape(string Name, Shape Shape, Presence Presence);

public enum Presence
{
    Optional,
    Required,

    /// <summary>A required number whose absence must neither refuse the message nor pass for zero.</summary>
    RequiredButReadAsNull,
}

public sealed record ArrayShape(Shape Items, int MinItems = 0, int MaxItems = int.MaxValue) : Shape;

public sealed record TextShape(int MaxLength = int.MaxValue, bool IsUri = false) : Shape;

public sealed record EnumShape(IReadOnlyList<string> Values) : Shape;

public sealed record TimeShape : Shape;

public sealed record BooleanShape : Shape;

public sealed record AnyShape : Shape;

public sealed record NumberShape(NumberKind Kind, decimal? Minimum = null, decimal? Maximum = null, decimal? MultipleOf = null) : Shape
{
    /// <summary>Whether the typed message can carry this number without loss.</summary>
    internal bool CanHold(decimal number) => Kind switch
    {
        NumberKind.Whole32 => decimal.IsInteger(number) && number is >= int.MinValue and <= int.MaxValue,
        NumberKind.Whole64 => decimal.IsInteger(number) && number is >= long.MinValue and <= long.MaxValue,
        _ => true,
    };
}

public enum NumberKind
{
    Fractional,
    Whole32,
    Whole64,

    /// <summary>A meter's register: whole by the schema, but a fraction that a station sends is kept.</summary>
    WholeMeter,
}
