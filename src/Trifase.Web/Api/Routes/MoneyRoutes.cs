using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Ledger;
using Trifase.Core.Reports;
using Trifase.Core.Storage;
using Trifase.Web.Api.Input;
using static Trifase.Web.Api.Routes.ApiRoutes;

namespace Trifase.Web.Api.Routes;

internal static class MoneyRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        MapTariffs(api.MapGroup("").WithTags("Tariffs"));
        MapCdrs(api.MapGroup("").WithTags("CDRs"));
        MapBook(api.MapGroup("").WithTags("Balances"));
        api.MapGroup("billing-settings").WithTags("Operators").MapSettings<BillingSettingsCatalog, BillingSettings>(
            "billing settings", "The seller's name and address, and the zone of its months");
    }

    /// <summary>What anybody may ask, without a key.</summary>
    public static void MapPublic(RouteGroupBuilder ledger)
    {
        ledger.MapGet("", (LedgerLog log, string @operator) => log.HeadAsync(@operator))
            .Is("getLedgerHead", "An operator's latest checkpoint and its keys");
        ledger.MapGet("consistency", (LedgerLog log, string @operator, Query<ConsistencyRequest> request) =>
                log.ProveAsync(@operator, request))
            .Is("proveConsistency", "Prove that a later checkpoint only adds to an earlier one");
    }

    private static void MapTariffs(RouteGroupBuilder api)
    {
        api.MapGroup("tariffs")
            .MapCatalog<TariffCatalog, Tariff, Tariff>("tariff", "Delete a tariff that nothing has. Its sessions keep it");
        api.MapGet("tariffs/{id}/versions", (TariffCatalog tariffs, Caller caller, string id, Query<PageRequest> page) =>
            tariffs.VersionsAsync(caller, id, page)).Is("listTariffVersions", "Its versions, newest first");
        api.MapPost(
            "tariffs/{id}/preview", async (TariffCatalog tariffs, Quotes quotes, Caller caller, string id, Body<QuoteRequest> body) =>
            await quotes.PreviewAsync(caller, await tariffs.GetAsync(caller, id), body.Value)).Is("previewTariff",
            "Price an imagined session");
        api.MapGet("stations/{id}/tariff", (Quotes quotes, Caller caller, string id) => quotes.OfStationAsync(caller, id))
            .Is("getStationTariff", "The tariff that a session would get there now");

        var series = api.MapGroup("price-series");
        series.MapCatalog<PriceSeriesCatalog, PriceSeriesInput, PriceSeriesView>("price feed", "Delete a series that nothing uses");
        series.MapGet(
            "{id}/prices", (PriceSeriesCatalog catalog, Caller caller, string id, Query<Period> period, Query<PageRequest> page) =>
            catalog.PricesAsync(caller, id, period, page)).Is("listPrices", "Its prices, oldest first and from now on by default");
        series.MapPost("{id}/prices", (PriceSeriesCatalog catalog, Caller caller, string id, Body<PriceFeed> body) =>
            NoContentAsync(catalog.FeedAsync(caller, id, body.Value))).Is("feedPrices", "Feed prices in");
    }

    private static void MapCdrs(RouteGroupBuilder api)
    {
        api.MapGet("cdrs", (CdrLog log, Caller caller, Query<CdrFilter> filter, Query<Period> period, Query<PageRequest> page) =>
            log.ListAsync(caller, filter, period, page)).Is("listCdrs", "List CDRs by when they were issued, newest first");
        api.MapGet("cdrs/{id}", (CdrLog log, Caller caller, string id) => log.GetAsync(caller, id)).Is("getCdr", "Get one CDR");
        api.MapPost("cdrs/{id}/credit", (CdrLog log, Caller caller, string id, Body<CreditRequest> body) =>
            CreatedAsync(log.CreditAsync(caller, id, body.Value))).Is("creditCdr", "Take a CDR back, with nothing in its place");
        api.MapGet("cdrs/{id}/receipt", async (Papers papers, Caller caller, string id, Query<FileRequest> file) =>
            (await papers.ReceiptAsync(caller, id, file)).ToResult()).Produces<Receipt>().Is("getReceipt",
            "It with its proof, as JSON or PDF");
        api.MapGet("ledger/export", (LedgerLog log, Caller caller) => log.ExportOf(caller).ToResult())
            .Is("exportLedger", "All CDRs with their checkpoints, as JSON Lines");

        api.MapGroup("meters").MapCatalog<MeterCatalog, MeterInput, MeterView>("meter", "Stop checking its signatures");
        api.MapGet("sessions/{id}/signed", (CdrLog log, Caller caller, string id) => log.EvidenceAsync(caller, id))
            .Is("getSignedRecords", "A session's signed records, and what they show");
        api.MapGet("sessions/{id}/signed.xml", async (CdrLog log, Caller caller, string id) =>
            (await log.TransparencyFileAsync(caller, id)).ToResult())
            .Is("exportSignedRecords", "The same as a file for the transparency software");
    }

    private static void MapBook(RouteGroupBuilder api)
    {
        api.MapGet("balances", (Balances balances, Caller caller, Query<HolderFilter> filter, Query<PageRequest> page) =>
                balances.OfAsync(caller, filter, page))
            .Is("listBalances", "A driver's, a group's or a host's balance in each currency");
        api.MapGet(
            "book/entries", (Balances balances, Caller caller, Query<HolderFilter> filter, Query<Period> period, Query<PageRequest> page) =>
            balances.EntriesAsync(caller, filter, period, page)).Is("listEntries", "The book's entries, newest first");
        api.MapPut("book/entries/{id}", async (Balances balances, Caller caller, string id, Body<EntryInput> body) =>
            ToResult(await balances.PostAsync(caller, id, body.Value))).Is("putEntry",
            "Book a top-up, a bonus, a refund or a payout, once for each id");
        api.MapGet("book/accounts", (Balances balances, Caller caller, Query<BookAccountFilter> filter, Query<PageRequest> page) =>
            balances.AccountsAsync(caller, filter, page)).Is("listBookAccounts", "Every account with its balance");
        api.MapGet("statements/{month}",
            async (Statements statements, Papers papers, Caller caller, string month, Query<HolderFilter> filter,
                Query<FileRequest> file) =>
                file.Value.Format == FileFormat.Json
                    ? Results.Ok(await statements.GetAsync(caller, month, filter))
                    : (await papers.StatementAsync(caller, month, filter, file)).ToResult())
            .Produces<Statement>().Is("getStatement", "A driver's, a group's or a host's month, such as 2026-01");
    }
}
