using System.Text.Json.Nodes;
using Trifase.EndToEnd.Tests.Money;

namespace Trifase.EndToEnd.Tests.Connections;

public class AnchorTests(SharedServer shared) : MoneyTests(shared)
{
    [Fact]
    public async Task Receipts_and_exports_are_checked_against_a_chain_that_was_down_at_first()
    {
        using var anvil = new Anvil();
        using var folder = new TemporaryFolder();
        using var charger = await OpenAsync();
        var account = (await Api.PutAsync("chains/shared", new { url = anvil.Url, confirmations = 1, everySeconds = 0 })).Text("account");
        async Task<JsonNode> VerifyAsync(byte[] file, string pinned)
        {
            await File.WriteAllBytesAsync(folder.Combine("file"), file);
            return JsonNode.Parse((await Machine.RunAsync(
                Server.Program, "ledger", "verify", folder.Combine("file"), "--chain", anvil.Url, "--account", pinned, "--json")).Output)!;
        }

        await ChargeAsync(charger);
        await Api.UntilListAsync("connections", new { status = "failing" });
        await anvil.StartAsync();
        await anvil.FundAsync(account);
        var empty = await anvil.CallAsync("evm_snapshot");
        await Api.PostAsync("connections/chain/shared/retry");
        await Api.UntilListAsync("anchors", new { size = 1, status = "final", network = "eip155:31337" });
        await charger.StopAsync(await charger.StartAsync(40, 7000), 70, 9000);
        await Api.UntilListAsync("anchors", new { size = 2, status = "final" }, new { });

        var (receipt, export) = (await Api.DownloadAsync("cdrs/2/receipt"), await Api.DownloadAsync("ledger/export"));
        (await VerifyAsync(receipt, account)).ShouldHave(new { valid = true });
        Assert.Contains("up to 2 in 2 steps", (await VerifyAsync(export, account)).ShouldHave(new { valid = true }).Text("message"));
        (await VerifyAsync(receipt, $"0x{new string('1', 40)}")).ShouldHave(new { fault = "unanchored" });
        var swapped = JsonNode.Parse(receipt)!;
        swapped["anchors"] = JsonNode.Parse(await Api.DownloadAsync("cdrs/1/receipt"))!["anchors"]!.DeepClone();
        (await VerifyAsync(System.Text.Encoding.UTF8.GetBytes($"{swapped}"), account)).ShouldHave(new { fault = "rewritten" });

        // A reorganisation deeper than the confirmations, after which the old fees no longer do.
        await anvil.CallAsync("evm_revert", empty!);
        await anvil.CallAsync("anvil_setNextBlockBaseFeePerGas", "0xba43b7400");
        await anvil.CallAsync("evm_mine");
        await Api.PatchAsync("chains/shared", new { stuckSeconds = 1 });
        await Wait.Until(async () =>
        {
            await Api.PostAsync("connections/chain/shared/retry");
            Assert.Equal("0x2", (string?)await anvil.CallAsync("eth_getTransactionCount", account, "latest"));
            await Api.ListAsync("anchors").ShouldBe(new { status = "final" }, new { status = "final" });
        });
        Assert.Contains("up to 2 in 2 steps", (await VerifyAsync(await Api.DownloadAsync("ledger/export"), account)).Text("message"));
        await Api.DeleteAsync("chains/shared");
    }

    [Fact]
    [Trait("Databases", "One")]
    public async Task A_stuck_transaction_is_replaced_and_one_that_a_reorganisation_undoes_is_sent_again()
    {
        using var anvil = new Anvil();
        using var charger = await OpenAsync();
        await anvil.StartAsync();
        await anvil.CallAsync("evm_setAutomine", false);
        var account = (await Api.PutAsync("chains/shared", new { url = anvil.Url, confirmations = 3, stuckSeconds = 1 })).Text("account");
        await anvil.FundAsync(account);
        async Task<string> PendingAsync() =>
            (await anvil.CallAsync("txpool_content"))!["pending"]![account.ToLowerInvariant()]!["0"].Text("hash");

        // Somebody has used the account's key, for a transaction that pays more than ours would.
        await anvil.CallAsync("anvil_impersonateAccount", account);
        await anvil.CallAsync("eth_sendTransaction", new { from = account, to = account, gasPrice = "0x8f0d1800" });
        var foreign = await PendingAsync();
        await ChargeAsync(charger);
        await Wait.Until(async () =>
        {
            await Api.PostAsync("connections/chain/shared/retry");
            Assert.NotEqual(foreign, await PendingAsync());
        });
        await Api.PatchAsync("chains/shared", new { stuckSeconds = 600 });

        var before = await anvil.CallAsync("evm_snapshot");
        await anvil.CallAsync("evm_mine");
        var transaction = (await Api.UntilListAsync("anchors", new { status = "mined" }))[0].Text("transaction");
        await anvil.CallAsync("evm_revert", before!);
        await Api.UntilListAsync("anchors", new { status = "sent", transaction = Null });
        await Wait.Until(async () => Assert.Equal(transaction, await PendingAsync()));
        await anvil.CallAsync("anvil_mine", 3);

        await Api.UntilListAsync("anchors", new { status = "final", transaction });
        await Api.UntilListAsync("connections", new { status = "working" });
        await Api.DeleteAsync("chains/shared");
    }
}
