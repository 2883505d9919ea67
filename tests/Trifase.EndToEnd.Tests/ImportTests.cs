using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests;

public class ImportTests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task One_wrong_row_keeps_all_out_and_each_is_named()
    {
        var result = await ImportAsync("tokens", "uid,status,driver,group\nA,,,fleet\nB,lost,,\nC,,nobody,\na,,,");

        Assert.Equal(2, result.Status);
        Assert.Contains("Row 3, 'B': error: status must be one of active, blocked", result.Output);
        Assert.Contains("Row 4, 'C': error: driver: there is no driver 'nobody'", result.Output);
        Assert.Contains("Row 5, 'a': error: Row 2 has the same id", result.Output);
        await Api.ListAsync("tokens").ShouldBe(new { uid = Card });
        await Api.ListAsync("groups").ShouldBe();
    }

    [Fact]
    public async Task An_empty_cell_keeps_what_is_there_and_a_date_lasts_to_its_end()
    {
        await Api.PatchAsync($"tokens/{Card}", new { status = "blocked" });
        var file = $"Card number;Status;Group;Valid until\n{Card};;fleet;\n0007;;fleet;31/12/2030";

        Assert.Contains("Would import: 1 new, 1 existing", (await ImportAsync("tokens", file, "--preview")).Output);
        await Api.ListAsync("tokens").ShouldBe(new { group = Null });
        await ImportAsync("tokens", file, "--time-zone", "America/Montevideo");

        await Api.ListAsync("tokens").ShouldBe(
            new { uid = "0007", group = "fleet", expiresAt = "2031-01-01T03:00:00Z" },
            new { uid = Card, status = "blocked", group = "fleet" });
    }

    [Fact]
    public async Task An_imported_station_connects_with_the_password_that_was_printed()
    {
        var result = await ImportAsync(
            "stations", "Identidad;Nombre;Latitud;Longitud;Pública\n001;Peñarol;-34,918;-56,166;sí", "--json");

        var password = JsonNode.Parse(result.Output)!["rows"]![0].Text("password");
        Assert.Equal(HttpStatusCode.SwitchingProtocols, await KnockAsync(Api.StationUrl("001"), Basic("001", password)));
        (await Api.GetAsync("stations/001")).ShouldHave(new { name = "Peñarol", @public = true, position = new { latitude = -34.918 } });
    }

    private async Task<Finished> ImportAsync(string kind, string table, params string[] flags)
    {
        using var folder = new TemporaryFolder();
        await File.WriteAllTextAsync(folder.Combine("table.csv"), table);
        return await Machine.RunAsync(
            Server.Program, ["import", kind, folder.Combine("table.csv"), "--url", Server.Url.AbsoluteUri, "--key", Api.Key, .. flags]);
    }
}
