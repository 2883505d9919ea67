using System.Text;
using MimeKit;
using MiniExcelLibs;
using UglyToad.PdfPig;

namespace Trifase.EndToEnd.Tests.Money;

public class ReportTests(SharedServer shared) : MoneyTests(shared)
{
    private const string Formula = "=1+1";

    [Fact]
    public async Task The_figures_count_only_what_lies_within_the_period()
    {
        using var charger = await OpenAsync();
        await charger.StatusAsync("Available", At(0));
        await ChargeAsync(charger, sessions: 2);
        async Task ShouldHaveAsync(string query, params object?[] row) =>
            (await Api.GetAsync($"reports/{query}"))["rows"]![0].ShouldHave(row);

        // Half of the first session, and all of the second.
        await ShouldHaveAsync($"stations?from={At(15)}&until={At(75)}", "CP1", "park", 1, 0.75, 0.75, 18, 252, 10.5);
        await ShouldHaveAsync("drivers", "ana", 2, 1, 14, "UYU", 140, 170.8);
        await ShouldHaveAsync("uptime", "CP1", "park", 1, 1, 0, 0, 0);
        (await Api.GetAsync("reports/revenue"))["figures"].ShouldHave(new[] { 2, 140, 30.8, 170.8 }.Select(value => new { value })
            .ToArray());
        var load = (await Api.GetAsync($"reports/load?from={At(-60)}"))["figures"]!.AsArray()
            .ToDictionary(one => one.Text("name"), one => one!["value"]!);
        Assert.Equal((14, 0, 14), ((double)load["peakKw"], (double)load["troughKw"], (double)load["energyKwh"]));
    }

    [Fact]
    public async Task Every_report_opens_in_every_format_and_text_stays_text()
    {
        using var charger = await OpenAsync();
        await Api.PatchAsync("drivers/ana", new { group = Formula, language = "es" });
        await ChargeAsync(charger);

        foreach (var kind in "sessions stations load drivers groups revenue cdrs uptime events".Split(' '))
        {
            Assert.Equal(2, MiniExcel.GetSheetNames(new MemoryStream(await Api.DownloadAsync($"reports/{kind}?format=xlsx"))).Count);
            Assert.Contains("Carga del Sur", TextOf(await Api.DownloadAsync($"reports/{kind}?format=pdf&from={At(-60)}")));
        }

        Assert.Contains(
            $"\r\n'{Formula},1,0.5,7,UYU,70,85.4\r\n", Encoding.UTF8.GetString(await Api.DownloadAsync("reports/groups?format=csv")));
        var book = new MemoryStream(await Api.DownloadAsync("reports/groups?format=xlsx&language=es"));
        var row = (IDictionary<string, object>)book.Query(useHeaderRow: true, sheetName: "Detalle").Single();
        Assert.Equal((Formula, 85.4), (row["Grupo"], row["Con IVA"]));
        Assert.Matches("Recibo.*Ana Núñez.*Energía.*85,40 UYU", TextOf(await Api.DownloadAsync("cdrs/1/receipt?format=pdf")));
        Assert.Matches("Estado de cuenta.*Importe a pagar.*85,40 UYU",
            TextOf(await Api.DownloadAsync($"statements/{In(0)[..7]}?driver=ana&format=pdf")));
    }

    [Fact]
    public async Task Each_role_and_operator_sees_only_its_part()
    {
        using var charger = await OpenAsync();
        await ChargeAsync(charger);
        await Api.PutAsync("drivers/eva");
        await Api.PutAsync("sites/other");
        var (eva, other) = (await Api.NewKeyAsync(new { name = "App", role = "driver", driver = "eva" }), await Server.NewOperatorAsync());
        var maintainer = await Api.NewKeyAsync(new { name = "Firm", role = "maintainer", sites = (string[])["other"] });

        foreach (var (api,
            kinds) in new[] { (eva, "sessions cdrs"), (maintainer, "stations uptime events"), (other, "sessions cdrs revenue drivers") })
        {
            foreach (var kind in kinds.Split(' '))
                (await api.GetAsync($"reports/{kind}")).ShouldHave(new { rows = None });
        }

        foreach (var path in new[] { "cdrs/1", "cdrs/1/receipt", "balances?driver=ana", $"statements/{In(0)[..7]}?driver=ana" })
        {
            (await eva.TryAsync("GET", path)).ShouldBeProblem(HttpStatusCode.NotFound);
            (await other.TryAsync("GET", path)).ShouldBeProblem(HttpStatusCode.NotFound);
            (await maintainer.TryAsync("GET", path)).ShouldBeProblem(HttpStatusCode.Forbidden);
        }

        foreach (var path in new[] { "reports/revenue", "reports/stations?driver=ana", "tariffs", "ledger/export", "book/accounts" })
            Assert.All(await Task.WhenAll(eva.TryAsync("GET", path), maintainer.TryAsync("GET", path)), one =>
                one.ShouldBeProblem(HttpStatusCode.Forbidden));
        (await eva.GetAsync("stations/CP1/tariff")).ShouldHave(new { tariff = new { id = "day" } });
    }

    [Fact]
    public async Task A_saved_report_is_mailed_when_it_is_due_and_only_while_its_owner_may_see_it()
    {
        using var charger = await OpenAsync();
        await ChargeAsync(charger);
        var (key, address) = (await Api.PostAsync("keys", new { name = "Clerk", role = "operator" }), $"books@{Api.OperatorId}.test");
        var saved = await new Api(Server, key.Text("key"), Api.OperatorId)
            .PutAsync("saved-reports/money",
                new { kind = "revenue", range = "thisMonth", schedule = "monthly", format = "xlsx", to = new[] { address } });
        Assert.EndsWith("-01T06:00:00Z", saved.Text("nextAt"));

        await Server.ExecuteAsync(
            $"UPDATE saved_reports SET due_at = {DateTimeOffset.UtcNow.ToUnixTimeMilliseconds()} WHERE operator_id = '{Api.OperatorId}'");

        await Wait.Until(() => Assert.Single(Mailbox.Of(address)));
        using var book = new MemoryStream();
        ((MimePart)Mailbox.Of(address)[0].Attachments.Single()).Content!.DecodeTo(book, TestContext.Current.CancellationToken);
        Assert.Equal(85.4, ((IDictionary<string, object>)book.Query(useHeaderRow: true, sheetName: "Detail").Single())["With VAT"]);
        await Api.DeleteAsync($"keys/{key.Text("id")}");
        await Api.PostAsync("saved-reports/money/send");
        await Api.UntilListAsync("deliveries", new { status = "failed" }, new { status = "delivered" });
    }

    private static string TextOf(byte[] pdf)
    {
        using var document = PdfDocument.Open(pdf);
        return string.Concat(document.GetPages().Select(page => page.Text));
    }
}
