using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Trifase.EndToEnd.Tests.Snapshots;

/// <summary>Spells types and parameters much as C# does. Parameters' names count, since a caller may name its arguments.</summary>
internal sealed class Signatures
{
    private readonly NullabilityInfoContext nullability = new();

    public static string NameOf(Type type) => NameOf(type, null);

    public static string Literal(object? value) =>
        value is string text ? $"\"{text}\"" : value is null ? "default" : Convert.ToString(value, CultureInfo.InvariantCulture)!;

    public static IEnumerable<string> Constraints(Type[] parameters) =>
        from parameter in parameters
        let special = parameter.GenericParameterAttributes & GenericParameterAttributes.SpecialConstraintMask
        let kinds = special == 0 ? [] : $"{special}".Split(", ")
        from constraint in parameter.GetGenericParameterConstraints().Select(NameOf).Concat(kinds)
        select $"!{parameter.Name} is {constraint}";

    public string Of(MethodInfo method)
    {
        var generics = method.IsGenericMethod ? $"<{string.Join(',', method.GetGenericArguments().Select(NameOf))}>" : "";
        var receiver = method.IsDefined(typeof(ExtensionAttribute)) ? "this " : "";

        // Conversions alone may differ in nothing but their result.
        var result = method.Name is "op_Implicit" or "op_Explicit" ? $" to {NameOf(method.ReturnType)}" : "";
        return $"{(method.IsStatic ? "static " : "")}{method.Name}{generics}({receiver}{Of(method.GetParameters())}){result}";
    }

    public string Of(ParameterInfo[] parameters) => string.Join(", ", parameters.Select(parameter =>
        $"{ModifierOf(parameter)}{Of(parameter)} {parameter.Name}{(parameter.IsOptional ? $" = {Literal(parameter.DefaultValue)}" : "")}"));

    public string Of(ParameterInfo parameter) => NameOf(parameter.ParameterType, nullability.Create(parameter));

    public string Of(PropertyInfo property) => NameOf(property.PropertyType, nullability.Create(property));

    public string Of(FieldInfo field) => NameOf(field.FieldType, nullability.Create(field));

    public string NameOf(PropertyInfo property) => property.GetIndexParameters() is [_, ..] index ? $"this[{Of(index)}]" : property.Name;

    private static string ModifierOf(ParameterInfo parameter) => parameter switch
    {
        { ParameterType.IsByRef: true } => parameter.IsOut ? "out " : parameter.IsIn ? "in " : "ref ",
        _ => parameter.IsDefined(typeof(ParamArrayAttribute)) || parameter.IsDefined(typeof(ParamCollectionAttribute)) ? "params " : "",
    };

    private static string NameOf(Type type, NullabilityInfo? info)
    {
        if (type.IsByRef)
            return NameOf(type.GetElementType()!, info);
        if (Nullable.GetUnderlyingType(type) is { } value)
            return $"{NameOf(value)}?";
        if (type.IsGenericParameter)
            return type.Name;

        var mark = info?.ReadState == NullabilityState.Nullable ? "?" : "";
        if (type.IsArray)
            return $"{NameOf(type.GetElementType()!, info?.ElementType)}[]{mark}";

        var arguments = type.GetGenericArguments()
            .Select((argument, index) => NameOf(argument, info?.GenericTypeArguments.ElementAtOrDefault(index)));
        var outer = type.IsNested ? $"{NameOf(type.DeclaringType!)}." : "";
        return $"{outer}{type.Name.Split('`')[0]}{(type.IsGenericType ? $"<{string.Join(',', arguments)}>" : "")}{mark}";
    }
}
