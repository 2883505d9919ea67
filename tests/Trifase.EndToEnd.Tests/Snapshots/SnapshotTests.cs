using System.Reflection;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Snapshots;

/// <summary>A program that was written against a release keeps working with every later one.</summary>
[Trait("Databases", "One")]
public class SnapshotTests(SharedServer shared)
{
    [Fact]
    public async Task The_API_keeps_its_promises()
    {
        var document = JsonNode.Parse(await Api.Http.GetStringAsync(new Uri(shared.Server.Url, "/api/openapi.json")))!;

        Snapshot.Named("openapi").ShouldMatch(new OpenApiParts(document).All());
    }

    [Theory]
    [InlineData("src/Trifase.Cli", "trifase")]
    [InlineData("src/Trifase.Station", "trifase-station")]
    public async Task A_command_line_keeps_its_promises(string project, string program) =>
        Snapshot.Named(program).ShouldMatch(await CommandLineParts.OfAsync(Machine.Built(project, program)));

    [Theory]
    [InlineData("Trifase.Ocpp")]
    [InlineData("Trifase.ChargePoint")]
    public void A_library_keeps_its_promises(string library)
    {
        var types = Assembly.LoadFrom(Machine.Built("src/Trifase.Cli", $"{library}.dll")).GetExportedTypes();

        Snapshot.Named(library).ShouldMatch(types.Select(LibraryParts.Of));
    }
}
