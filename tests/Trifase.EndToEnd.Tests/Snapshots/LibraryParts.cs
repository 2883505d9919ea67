using System.Reflection;
using System.Runtime.CompilerServices;

namespace Trifase.EndToEnd.Tests.Snapshots;

/// <summary>The types and members that another assembly can use, without those that every record has.</summary>
internal static class LibraryParts
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    public static Part Of(Type type)
    {
        var signatures = new Signatures();
        var members = type.GetMembers(Declared);
        return new(type.Namespace + "." + Signatures.NameOf(type), KindOf(type))
        {
            Traits =
            [
                .. Part.If(!type.IsSealed && !type.IsInterface, "inheritable"),
                .. Part.If(type is { IsAbstract: true, IsSealed: false, IsInterface: false }, "!only a base"),
                .. BasesOf(type).Select(other => $"is {Signatures.NameOf(other)}").Order(StringComparer.Ordinal),
                .. Signatures.Constraints(type.GetGenericArguments()),
            ],
            Parts =
            [
                .. members.Where(member => !IsImplied(member)).Select(member => Of(member, signatures)).OfType<Part>(),

                // An interface's own bases are as much the implementer's work as its members.
                .. type.GetInterfaces().Where(_ => type.IsInterface)
                    .Select(other => new Part($"all of {Signatures.NameOf(other)}") { Traits = [Part.Abstract] }),
            ],
        };
    }

    private static string KindOf(Type type) => type switch
    {
        { IsEnum: true } => $"enum of {Signatures.NameOf(type.GetEnumUnderlyingType())}",
        { IsInterface: true } => "interface",
        { IsAbstract: true, IsSealed: true } => "static class",
        _ when type.IsSubclassOf(typeof(Delegate)) => "delegate",
        _ => (IsRecord(type) ? "record " : "") + (type.IsValueType ? "struct" : "class"),
    };

    private static bool IsRecord(Type type) => type.GetMethod("PrintMembers", Declared) is not null;

    private static IEnumerable<Type> BasesOf(Type type) => type.IsEnum || type.IsInterface || type.IsSubclassOf(typeof(Delegate)) ? [] :
        type.GetInterfaces().Except(type.BaseType!.GetInterfaces()).Append(type.BaseType)
            .Where(other => other.IsVisible && other != typeof(object) && other != typeof(ValueType))
            .Where(other => !IsRecord(type) || other.Name != typeof(IEquatable<>).Name);

    private static bool IsImplied(MemberInfo member) => member switch
    {
        _ when member.DeclaringType!.IsSubclassOf(typeof(Delegate)) => member.Name != "Invoke",
        MethodInfo { IsSpecialName: true } accessor when !accessor.Name.StartsWith("op_", StringComparison.Ordinal) => true,
        MethodInfo method when method.GetBaseDefinition().DeclaringType == typeof(object) => true,
        FieldInfo field => field.IsSpecialName,
        _ => member.IsDefined(typeof(CompilerGeneratedAttribute)),
    };

    private static Part? Of(MemberInfo member, Signatures signatures) => member switch
    {
        ConstructorInfo constructor when IsVisible(constructor) =>
            new($"new({signatures.Of(constructor.GetParameters())})") { Traits = TraitsOf(constructor) },
        MethodInfo method when IsVisible(method) => new(signatures.Of(method), signatures.Of(method.ReturnParameter))
        {
            Traits = [.. TraitsOf(method), .. Signatures.Constraints(method.GetGenericArguments())],
        },
        PropertyInfo property when property.GetAccessors(nonPublic: true).FirstOrDefault(IsVisible) is { } accessor =>
            new(Static(accessor.IsStatic) + signatures.NameOf(property), signatures.Of(property))
            {
                Traits = [.. AccessTo(property), .. TraitsOf(accessor), .. Required(property)],
            },
        EventInfo { AddMethod: { } add } raised when IsVisible(add) =>
            new($"{Static(add.IsStatic)}event {raised.Name}", Signatures.NameOf(raised.EventHandlerType!)) { Traits = TraitsOf(add) },
        FieldInfo { DeclaringType.IsEnum: true } value => new(value.Name, Signatures.Literal(value.GetRawConstantValue())),
        FieldInfo field when field.IsPublic || field.IsFamily || field.IsFamilyOrAssembly =>
            new(Static(field.IsStatic) + field.Name, signatures.Of(field))
            {
                Traits =
                [
                    field.IsLiteral ? $"const {Signatures.Literal(field.GetRawConstantValue())}" : "field",
                    .. Part.If(field.IsInitOnly, "!read-only"), .. Part.If(!field.IsPublic, "!protected"), .. Required(field),
                ],
            },
        _ => null,
    };

    private static bool IsVisible(MethodBase? method) =>
        method is not null && (method.IsPublic || ((method.IsFamily || method.IsFamilyOrAssembly) && !method.DeclaringType!.IsSealed));

    private static string[] TraitsOf(MethodBase method) =>
    [
        .. Part.If(!method.IsPublic, "!protected"),
        .. Part.If(method.IsAbstract, Part.Abstract),
        .. Part.If(method is { IsVirtual: true, IsFinal: false, DeclaringType: { IsSealed: false, IsInterface: false } }, "overridable"),
    ];

    private static string[] AccessTo(PropertyInfo property) =>
    [
        .. Part.If(!IsVisible(property.GetMethod), "!write-only"),
        .. property.SetMethod is not { } set || !IsVisible(set) ? []
            : set.ReturnParameter.GetRequiredCustomModifiers().Contains(typeof(IsExternalInit)) ? ["init"]
            : new[] { "init", "set" },
        .. Part.If(property.SetMethod is { IsPublic: false } hidden && IsVisible(hidden), "!set by heirs only"),
        .. Part.If(property.SetMethod is { IsAbstract: true }, "!set by implementers"),
    ];

    private static string[] Required(MemberInfo member) => Part.If(member.IsDefined(typeof(RequiredMemberAttribute)), Part.Required);

    private static string Static(bool isStatic) => isStatic ? "static " : "";
}
