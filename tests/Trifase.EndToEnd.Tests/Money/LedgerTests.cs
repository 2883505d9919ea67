using System.Text;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Money;

public class LedgerTests(SharedServer shared) : MoneyTests(shared)
{
    [Fact]
    public async Task Receipts_proofs_and_the_export_hold_offline_also_after_the_driver_is_erased()
    {
        using var charger = await OpenAsync();
        await ChargeAsync(charger, sessions: 5);
        var receipt = await Api.DownloadAsync("cdrs/3/receipt");
        var key = (string)JsonNode.Parse(await Api.DownloadAsync($"/api/ledger/{Api.OperatorId}"))!["keys"]![0]!;

        await Api.DeleteAsync("drivers/ana");

        var export = await Api.DownloadAsync("ledger/export");
        Assert.DoesNotMatch($"{Card}|driver/ana|\"ana",
            $"{Encoding.UTF8.GetString(export)}{await Api.ListAsync("book/accounts")}{await Api.ListAsync("book/entries")}");
        foreach (var file in new[] { receipt, export, await Api.DownloadAsync($"/api/ledger/{Api.OperatorId}/consistency?from=3") })
            (await VerifyAsync(file, "--key", key)).ShouldHave(new { valid = true, keyPinned = true });
        (await VerifyAsync(Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(receipt).Replace("85.4", "58.4"))))
            .ShouldHave(new { fault = "changed", record = 3 });
    }

    [Theory]
    [InlineData("changed", 2, "UPDATE cdrs SET record = replace(record, '85.4', '1.4') WHERE {0} AND number = 2")]
    [InlineData("changed", 3, "UPDATE book_entries SET amount = 0 WHERE {0} AND cdr_number = 3")]
    [InlineData("changed", 4, "UPDATE book_entries SET holder = 'driver/eva' WHERE {0} AND cdr_number = 4")]
    [InlineData("changed", 1, "UPDATE cdrs SET personal = replace(personal, 'ana', 'eva'), driver_id = 'eva' WHERE {0}")]
    [InlineData("removed", 2, "DELETE FROM cdrs WHERE {0} AND number = 2; DELETE FROM ledger_entries WHERE {0} AND number = 2")]
    [InlineData("removed", 4, "DELETE FROM cdrs WHERE {0} AND number = 4; DELETE FROM ledger_entries WHERE {0} AND number = 4")]
    [InlineData("reordered", 2,
        "UPDATE cdrs SET number = -number WHERE {0} AND number IN (2, 3); UPDATE cdrs SET number = 5 + number WHERE {0} AND number < 0")]
    [InlineData("unsigned", 3, "UPDATE ledger_entries SET signature = root WHERE {0} AND number > 2")]
    public async Task Tampering_with_the_database_is_caught_and_its_first_record_named(string fault, int record, string sql)
    {
        using var charger = await OpenAsync();
        using var folder = new TemporaryFolder();
        await ChargeAsync(charger, sessions: 4);
        File.WriteAllBytes(folder.Combine("kept.json"), await Api.DownloadAsync("cdrs/1/receipt"));

        await Server.ExecuteAsync(sql.Replace("{0}", $"operator_id = '{Api.OperatorId}'"));

        (await VerifyAsync(await Api.DownloadAsync("ledger/export"), "--checkpoint", folder.Combine("kept.json")))
            .ShouldHave(new { fault, record });
    }

    internal static async Task<JsonNode> VerifyAsync(byte[] content, params string[] flags)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder.Combine("file"), content);
        var run = await Machine.RunAsync(Server.Program, ["ledger", "verify", folder.Combine("file"), "--json", .. flags]);
        Assert.True(run.Status < 2, run.Error);
        return JsonNode.Parse(run.Output).ShouldHave(new { valid = run.Status == 0 });
    }
}
