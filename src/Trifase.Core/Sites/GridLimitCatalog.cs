using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Charging;
using Trifase.Core.Storage;
using Trifase.Scheduling.Sites;

namespace Trifase.Core.Sites;

/// <summary>A limit or a price that the grid sets on some sites for a while.</summary>
public sealed class GridLimit : NamedRow
{
    internal const string Kind = "grid limit";

    public string? Name { get; set; }

    public string[] Sites { get; set; } = [];

    public DateTimeOffset From { get; set; }

    public DateTimeOffset Until { get; set; }

    public double? MaxKw { get; set; }

    /// <summary>Of <see cref="MaxKw"/>, for each site. Fixed shares hold without the sites having to reach each other.</summary>
    public double[]? SharesKw { get; set; }

    public double? MaxAmps { get; set; }

    public double? PerKwh { get; set; }

    public double? DischargeKw { get; set; }

    public double[]? DischargeSharesKw { get; set; }

    internal Window WindowOf(string site) => new(From, Until)
    {
        Limits = Limits.Of(MaxAmps, SharesKw?[Array.IndexOf(Sites, site)]),
        PerKwh = PerKwh,
        DischargeKw = DischargeSharesKw?[Array.IndexOf(Sites, site)] ?? 0,
    };
}

/// <param name="From">Null for now.</param>
/// <param name="MaxKw">For all the sites together, with their buildings. Each gets a share by the size of its supply.</param>
/// <param name="MaxAmps">On each line of each site.</param>
/// <param name="PerKwh">In place of the sites' own prices. A low one draws charging into the window.</param>
/// <param name="DischargeKw">What the vehicles whose drivers allow it are to feed back. It is shared as maxKw is.</param>
public sealed record GridLimitInput(
    string[] Sites, DateTimeOffset Until, DateTimeOffset? From = null, double? MaxKw = null, double? MaxAmps = null, double? PerKwh = null,
    string? Name = null, double? DischargeKw = null);

/// <param name="SharesKw">In the order of the sites.</param>
public sealed record GridLimitView(
    string Id, string? Name, string[] Sites, DateTimeOffset From, DateTimeOffset Until, double? MaxKw, double[]? SharesKw, double? MaxAmps,
    double? PerKwh, double? DischargeKw, double[]? DischargeSharesKw);

/// <param name="Ended">Only those that have ended, or only those that have not.</param>
public sealed record GridLimitFilter(string? Site = null, bool? Ended = null);

public sealed class GridLimitCatalog(Database database, IGrainFactory grains, TimeProvider time)
    : Catalog<GridLimit, GridLimitInput, GridLimitView>(database, GridLimit.Kind, Permission.ReadGridLimits, Permission.LimitSites)
{
    public Task<Page<GridLimitView>> ListAsync(Caller caller, GridLimitFilter filter, PageRequest page)
    {
        var now = time.Now();
        return ListAsync(caller, page, search: null, limits => limits
            .WhereGiven(filter.Site, limit => limit.Sites.Contains(filter.Site))
            .WhereGiven(filter.Ended, limit => limit.Until <= now == filter.Ended));
    }

    private protected override IQueryable<GridLimit> Visible(IQueryable<GridLimit> rows, Caller caller) =>
        rows.WhereGiven(caller.Sites, limit => limit.Sites.All(site => caller.Sites!.Contains(site)));

    private protected override async Task ApplyAsync(Change change, GridLimit row, string id, GridLimitInput input)
    {
        if (input is { MaxKw: null, MaxAmps: null, PerKwh: null, DischargeKw: null })
            throw ProblemException.Invalid("Give maxKw, maxAmps, perKwh or dischargeKw.");
        if (input.Until <= Clock.Later(input.From ?? change.Now, change.Now))
            throw ProblemException.Invalid("until must lie after from, and in the future.");

        string[] sites = [.. input.Sites.Distinct()];
        Check.Range<int>(sites.Length, "The number of sites", 1, 1000);
        var sizes = new List<double>();
        foreach (var site in sites)
            sizes.Add(await SupplyKwAsync(change, site));

        Tell(change, row.Sites.Union(sites));
        (row.Name, row.Sites, row.From, row.Until) = (Check.Text(input.Name, "name"), sites, input.From ?? change.Now, input.Until);
        row.MaxKw = Check.Range(input.MaxKw, "maxKw", 0, 1e7);
        row.MaxAmps = Check.Range(input.MaxAmps, "maxAmps", 0, 1e5);
        row.PerKwh = Check.Range(input.PerKwh, "perKwh", -1e9, 1e9);
        row.DischargeKw = Check.Range(input.DischargeKw, "dischargeKw", 1, 1e7);
        (row.SharesKw, row.DischargeSharesKw) = (Shares(row.MaxKw, sizes), Shares(row.DischargeKw, sizes));
        row.MakeFindableBy(row.Name);
    }

    private protected override Task BeforeDeleteAsync(Change change, GridLimit row)
    {
        Tell(change, row.Sites);
        return Task.CompletedTask;
    }

    private protected override GridLimitView ToView(GridLimit row) =>
        new(row.Id, row.Name, row.Sites, row.From, row.Until, row.MaxKw, row.SharesKw, row.MaxAmps, row.PerKwh, row.DischargeKw,
            row.DischargeSharesKw);

    private static double[]? Shares(double? whole, List<double> sizes) =>
        whole is { } kw ? [.. sizes.Select(size => Math.Floor(1000 * kw * (size / sizes.Sum()) + 1e-6) / 1000)] : null;

    private static async Task<double> SupplyKwAsync(Change change, string id)
    {
        var site = change.Caller.Sites?.Contains(id) == false ? null : await change.Db.Sites.FirstOrDefaultAsync(row => row.Id == id);
        return site is null ? throw ProblemException.Invalid($"sites: there is no site '{id}'.")
            : !await change.Db.Outlets.AnyAsync(outlet => outlet.SiteId == id && !outlet.IsRetired) ? throw SiteLoads.Unmanaged(id)
            : Math.Max(1e-3, SiteLayout.Of(site.ToView()).MostKw());
    }

    private void Tell(Change change, IEnumerable<string> sites)
    {
        var told = sites.Select(site => grains.Site(change.Caller.OperatorId, site)).ToList();
        change.Afterwards.Add(() => Task.WhenAll(told.Select(site => site.RefreshAsync())));
    }
}
