using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Fleet;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Scheduling.Sharing;
using Trifase.Scheduling.Sites;

namespace Trifase.Core.Sites;

public sealed class SiteCatalog(Database database, IGrainFactory grains, SitePolicies policies)
    : Catalog<Site, SiteInput, SiteView>(database, Site.Kind, Permission.ReadDiagnostics)
{
    /// <exception cref="ProblemException">The caller has no such site.</exception>
    internal static async Task RequireAsync(TrifaseDb db, Caller caller, string id)
    {
        if (caller.Sites?.Contains(id) == false || !await db.Sites.AnyAsync(site => site.Id == id))
            throw ProblemException.NotFound(Site.Kind, id);
    }

    private protected override IQueryable<Site> Visible(IQueryable<Site> rows, Caller caller) =>
        rows.WhereGiven(caller.Sites, site => caller.Sites!.Contains(site.Id));

    private protected override async Task ApplyAsync(Change change, Site row, string id, SiteInput input)
    {
        var outlets = ManagedOutletsOf(input);
        row.Describe(input with
        {
            Name = Check.Text(input.Name, "name"),
            Address = Check.Text(input.Address, "address", 500),
            City = Check.Text(input.City, "city", 45),
            PostalCode = Check.Text(input.PostalCode, "postalCode", 10),
            Camera = Check.WebAddress(input.Camera, "camera"),
            Tariff = input.Tariff is null ? null : Check.Id(input.Tariff, "tariff"),
            PriceSeries = await change.Db.Set<PriceSeries>().RequireAsync("priceSeries", input.PriceSeries),
            HostShare = Check.Range(input.HostShare, "hostShare", 0, 100),
        });
        await ManagedOutlets.ReplaceAsync(change, grains, id, outlets);
    }

    // A limit that named a deleted site would silently apply to a later site of the same id.
    private protected override async Task BeforeDeleteAsync(Change change, Site row)
    {
        var db = change.Db;
        var user = await db.Stations.AnyAsync(station => station.SiteId == row.Id && !station.IsRemoved) ? "station"
            : await db.Tokens.AnyAsync(token => token.Sites!.Contains(row.Id)) ? "token"
            : await db.Groups.AnyAsync(group => group.Sites!.Contains(row.Id)) ? "group"
            : await db.ApiKeys.AnyAsync(key => key.RevokedAt == null && key.Sites!.Contains(row.Id)) ? "key"
            : await db.Accounts.AnyAsync(account => account.Sites!.Contains(row.Id)) ? "user"
            : await db.GridLimits.AnyAsync(limit => limit.Until > change.Now && limit.Sites.Contains(row.Id)) ? GridLimit.Kind
            : await db.Set<StationGroup>().AnyAsync(group => group.Sites!.Contains(row.Id)) ? StationGroup.Kind
            : null;
        if (user is not null)
            throw ProblemException.Conflict($"A {user} still refers to the site '{row.Id}'. Change or remove it first.");

        await Book.RetireAsync(db, Holder.OfSite(row.Id));
        await ManagedOutlets.ReplaceAsync(change, grains, row.Id, []);
        await db.SiteRecords.Where(record => record.SiteId == row.Id).ExecuteDeleteAsync();
        await db.Decisions.Where(decision => decision.SiteId == row.Id).ExecuteDeleteAsync();
    }

    private protected override SiteView ToView(Site row) => row.ToView();

    private IReadOnlyList<Outlet> ManagedOutletsOf(SiteInput input)
    {
        try
        {
            var layout = SiteLayout.Of(input);
            foreach (var outlet in layout.Outlets)
                Check.Id(outlet.Station, $"outlets[{outlet.Index}].station", Station.MaxIdLength);
            return policies.All.Named(layout.Policy) == Policies.Uncontrolled ? [] : layout.Outlets;
        }
        catch (InvalidSiteException invalid)
        {
            throw ProblemException.Invalid(invalid.Message);
        }
    }
}

/// <summary>The policies that a site can name: ours, and every <see cref="IPolicy"/> among the server's services.</summary>
public sealed class SitePolicies(IEnumerable<IPolicy> added)
{
    public IReadOnlyList<IPolicy> All { get; } = [.. Policies.BuiltIn, .. added];
}
