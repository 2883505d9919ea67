using OcppGenerator;

if (args is not [var schemaFolder, var projectFolder])
{
    Console.Error.WriteLine("usage: OcppGenerator node_modules/ocpp-rpc/lib/schemas src/Trifase.Ocpp");
    return 2;
}

foreach (var edition in Edition.All)
{
    var model = SchemaReader.Read(Path.Combine(schemaFolder, edition.SchemaFile), edition);
    var folder = Directory.CreateDirectory(Path.Combine(projectFolder, edition.Namespace, "Generated"));
    foreach (var (name, code) in new CodeWriter(edition, model).Files())
        File.WriteAllText(Path.Combine(folder.FullName, $"{name}.g.cs"), code);
}

return 0;
