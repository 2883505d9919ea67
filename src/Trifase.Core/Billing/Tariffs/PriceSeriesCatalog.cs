using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Charging;
using Trifase.Core.Storage;

namespace Trifase.Core.Billing;

/// <summary>Prices of energy that are fed in from outside, such as a market's for each hour.</summary>
public sealed class PriceSeries : NamedRow
{
    internal const string Kind = "price series";

    public string? Name { get; set; }

    public string Currency { get; set; } = "";
}

internal sealed class FedPrice : Row
{
    /// <summary>It bounds the search for those that overlap a time.</summary>
    public static readonly TimeSpan Longest = TimeSpan.FromDays(32);

    public required string SeriesId { get; init; }

    public DateTimeOffset From { get; init; }

    public DateTimeOffset Until { get; init; }

    public decimal PerKwh { get; init; }

    public static IQueryable<FedPrice> Overlapping(TrifaseDb db, string series, DateTimeOffset from, DateTimeOffset until)
    {
        var earliest = from - Longest;
        return db.Set<FedPrice>().Where(row => row.SeriesId == series && row.From > earliest && row.From < until && row.Until > from);
    }

    public TimedPrice ToView() => new(From, Until, PerKwh);
}

public sealed record PriceSeriesInput(string Currency, string? Name = null);

public sealed record PriceSeriesView(string Id, string Currency, string? Name);

/// <param name="Until">By default an hour later, or where the next begins if that is sooner.</param>
/// <param name="PerKwh">Without VAT. It may be below zero.</param>
public sealed record PriceInput(DateTimeOffset From, decimal PerKwh, DateTimeOffset? Until = null);

/// <param name="Prices">Each takes the place of what was known of its time.</param>
public sealed record PriceFeed(PriceInput[] Prices);

public sealed class PriceSeriesCatalog(Database database, IGrainFactory grains, TimeProvider time)
    : Catalog<PriceSeries, PriceSeriesInput, PriceSeriesView>(database, PriceSeries.Kind, Permission.ReadMoney)
{
    /// <summary>Oldest first, and from now on by default.</summary>
    public async Task<Page<TimedPrice>> PricesAsync(Caller caller, string id, Period period, PageRequest page)
    {
        await GetAsync(caller, id);
        await using var db = Database.Open(caller, Permission.ReadMoney);
        var from = page.Cursor is null ? period.From ?? time.Now() : Paging.DecodeTime(page.Cursor).At;
        var rows = await FedPrice.Overlapping(db, id, Clock.Later(from, DateTimeOffset.UnixEpoch), period.Until ?? DateTimeOffset.MaxValue)
            .OrderBy(row => row.From).Take(page.Size() + 1).ToListAsync();
        var next = rows.Count > page.Size() ? Paging.Encode(rows[^1].From.ToUnixTimeMilliseconds(), 0) : null;
        return new([.. rows.Take(page.Size()).Select(row => row.ToView())], next);
    }

    public Task FeedAsync(Caller caller, string id, PriceFeed feed) => Database.ChangeAsync(caller, Permission.Manage, async change =>
    {
        var (db, prices) = (change.Db, Checked(feed));
        if (!await db.Set<PriceSeries>().AnyAsync(row => row.Id == id))
            throw ProblemException.NotFound(PriceSeries.Kind, id);
        var known = FedPrice.Overlapping(db, id, prices[0].From, prices[^1].Until);
        var kept = (await known.ToListAsync()).SelectMany(row => Outside(row.ToView(), prices)).ToList();
        await known.ExecuteDeleteAsync();
        db.AddRange(kept.Concat(prices).Select(price => new FedPrice
        {
            OperatorId = caller.OperatorId,
            SeriesId = id,
            From = price.From,
            Until = price.Until,
            PerKwh = price.PerKwh,
        }));

        var sites = await db.Sites.Where(site => site.PriceSeriesId == id).Select(site => site.Id).ToListAsync();
        change.Afterwards.Add(() => Task.WhenAll(sites.Select(site => grains.Site(caller.OperatorId, site).RefreshAsync())));
        return change.Record(PriceSeries.Kind, id, null, new { prices[0].From, prices[^1].Until, Count = prices.Length }, "feed");
    });

    private protected override async Task ApplyAsync(Change change, PriceSeries row, string id, PriceSeriesInput input)
    {
        var currency = Currencies.Checked(input.Currency);
        if (currency != row.Currency && await change.Db.Set<FedPrice>().AnyAsync(price => price.SeriesId == id))
            throw ProblemException.Conflict("A series that has prices keeps its currency.");
        (row.Currency, row.Name) = (currency, Check.Text(input.Name, "name"));
        row.MakeFindableBy(row.Name);
    }

    // An earlier version of a tariff may still have to price a correction.
    private protected override async Task BeforeDeleteAsync(Change change, PriceSeries row)
    {
        var mention = $"\"price_series\":{Documents.ToStored(row.Id)}";
        if (await change.Db.Sites.AnyAsync(site => site.PriceSeriesId == row.Id)
            || await change.Db.Set<TariffVersion>().AnyAsync(version => version.Document.Contains(mention)))
        {
            throw ProblemException.Conflict("A site or a version of a tariff still uses this series.");
        }

        await change.Db.Set<FedPrice>().Where(price => price.SeriesId == row.Id).ExecuteDeleteAsync();
    }

    private protected override PriceSeriesView ToView(PriceSeries row) => new(row.Id, row.Currency, row.Name);

    private static TimedPrice[] Checked(PriceFeed feed)
    {
        Check.Range(feed.Prices.Length, "The number of prices", 1, 10_000);
        var ordered = feed.Prices.OrderBy(price => price.From).ToList();
        return
        [
            .. ordered.Select((price, index) =>
            {
                var next = ordered.ElementAtOrDefault(index + 1)?.From ?? DateTimeOffset.MaxValue;
                var until = price.Until ?? Clock.Earlier(price.From.AddHours(1), next);
                return until > price.From && until <= next && until - price.From < FedPrice.Longest && price.From > DateTimeOffset.UnixEpoch
                    ? new TimedPrice(
                        price.From, until, Currencies.Round(Check.Range<decimal>(price.PerKwh, "perKwh", -1_000_000, 1_000_000)!.Value, 6))
                    : throw ProblemException.Invalid(
                        $"The price from {OcpiText.Of(price.From)} must last up to a month, and overlap no other.");
            }),
        ];
    }

    /// <summary>The parts of a price that none of the new ones covers.</summary>
    private static IEnumerable<TimedPrice> Outside(TimedPrice old, TimedPrice[] prices)
    {
        var from = old.From;
        foreach (var price in prices.Where(price => price.From < old.Until && price.Until > old.From))
        {
            if (price.From > from)
                yield return old with { From = from, Until = price.From };
            from = price.Until;
        }

        if (from < old.Until)
            yield return old with { From = from };
    }
}
