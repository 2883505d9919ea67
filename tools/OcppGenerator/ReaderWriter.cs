namespace OcppGenerator;

/// <summary>Writes a reader for each frequent message, and for each type within one.</summary>
internal sealed class ReaderWriter(Model model)
{
    public IEnumerable<string> Lines()
    {
        var requests = Edition.Frequent.Where(model.Objects.ContainsKey).Order(StringComparer.Ordinal).ToList();
        return
        [
            "public static ReadPlainly<object>? OfAction(string action) => action switch",
            "{",
            .. requests.Select(request => $"    \"{request[..^"Request".Length]}\" => {request},"),
            "    _ => null,",
            "};",
            .. requests.SelectMany(WithParts).Distinct().Order(StringComparer.Ordinal).SelectMany(Reader),
        ];
    }

    private IEnumerable<string> WithParts(string name) =>
        model.Objects[name].Select(field => field.Type.Object).OfType<string>().SelectMany(WithParts).Append(name);

    private IEnumerable<string> Reader(string name)
    {
        var fields = model.Objects[name];
        return
        [
            $"public static {name} {name}(ref PlainReader json)",
            "{",
            .. fields.Select(field => $"    {field.Type.CSharp}? @{field.JsonName} = null;"),
            "    for (json.EnterObject(); json.NextField();)",
            "    {",
            .. fields.Select((field, index) =>
                $"        {(index == 0 ? "" : "else ")}if (json.IsField(\"{field.JsonName}\"u8)) @{field.JsonName} = {field.Type.Read};"),
            $"        {(fields.Count == 0 ? "" : "else ")}json.GiveUp();",
            "    }",
            $"    return new() {{ {string.Join(", ", fields.Select(field => $"{field.PropertyIn(name)} = {ValueOf(field)}"))} }};",
            "}",
        ];
    }

    private static string ValueOf(Field field) => $"@{field.JsonName}{(field.Required ? $" ?? json.GiveUp<{field.Type.CSharp}>()" : "")}";
}
