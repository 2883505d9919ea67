using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core.Sites;

/// <summary>A place with stations. Tokens, groups and maintainers can be limited to sites.</summary>
public sealed class Site : NamedRow
{
    public string? Name { get; set; }

    public string? Address { get; set; }

    public string? TimeZone { get; set; }
}

public sealed record SiteInput(string? Name = null, string? Address = null, string? TimeZone = null);

public sealed record SiteView(string Id, string? Name, string? Address, string? TimeZone);

public sealed class SiteCatalog(Database database) : Catalog<Site, SiteInput, SiteView>(database, "site", Permission.ReadDiagnostics)
{
    public Task<Page<SiteView>> ListAsync(Caller caller, string? search, PageRequest page) => ListAsync(caller, page, search);

    private protected override IQueryable<Site> Visible(IQueryable<Site> rows, Caller caller) =>
        rows.WhereGiven(caller.Sites, site => caller.Sites!.Contains(site.Id));

    private protected override Task ApplyAsync(Change change, Site row, string id, SiteInput input)
    {
        row.Name = Check.Text(input.Name, "name");
        row.Address = Check.Text(input.Address, "address", 500);
        row.TimeZone = Check.TimeZone(input.TimeZone);
        row.MakeFindableBy(row.Name, row.Address);
        return Task.CompletedTask;
    }

    // A limit that named a deleted site would silently apply to a later site of the same id.
    private protected override async Task BeforeDeleteAsync(TrifaseDb db, Site row)
    {
        var user = await db.Stations.AnyAsync(station => station.SiteId == row.Id && !station.IsRemoved) ? "station"
            : await db.Tokens.AnyAsync(token => token.Sites!.Contains(row.Id)) ? "token"
            : await db.Groups.AnyAsync(group => group.Sites!.Contains(row.Id)) ? "group"
            : await db.ApiKeys.AnyAsync(key => key.RevokedAt == null && key.Sites!.Contains(row.Id)) ? "key"
            : null;
        if (user is not null)
            throw ProblemException.Conflict($"A {user} still refers to the site '{row.Id}'. Change or remove it first.");
    }

    private protected override SiteView ToView(Site row) => new(row.Id, row.Name, row.Address, row.TimeZone);
}
