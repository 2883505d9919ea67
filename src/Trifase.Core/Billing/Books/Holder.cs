using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Connections;
using Trifase.Core.Drivers;
using Trifase.Core.Storage;

namespace Trifase.Core.Billing;

/// <summary>
/// Whoever has a balance: a driver, a group, a partner or a site's host. Its name, such as <c>driver/ana</c>, is a stored format.
/// </summary>
internal sealed record Holder(string Kind, string Id)
{
    private const string Driver = "driver", Group = "group", Site = "site", Partner = "partner";

    /// <summary>All who have paid by card without an account. What it owes could not be taken from their cards.</summary>
    public static Holder Guests { get; } = new("guest", "cards");

    public string? DriverId => Kind == Driver ? Id : null;

    public string? GroupId => Kind == Group ? Id : null;

    public string? SiteId => Kind == Site ? Id : null;

    public string? PartnerId => Kind == Partner ? Id : null;

    public static Holder OfPartner(string id) => new(Partner, id);

    public static Holder OfDriver(string id) => new(Driver, id);

    public static Holder OfGroup(string id) => new(Group, id);

    public static Holder OfSite(string id) => new(Site, id);

    public static Holder? OfPayer(Authorization token) => OfPayer(token.IsPaidByGroup, token.GroupId, token.DriverId);

    public static Holder? OfPayer(bool isGroup, string? groupId, string? driverId) =>
        isGroup && groupId is not null ? OfGroup(groupId) : driverId is null ? null : OfDriver(driverId);

    public static Holder? Parse(string? name) => name?.Split('/') is [var kind, var id] ? new(kind, id) : null;

    /// <summary>The one that a request names, if any. A driver is always their own.</summary>
    public static Holder? Named(Caller caller, HolderFilter filter)
    {
        Holder?[] named =
        [
            filter.Driver is { } driver ? OfDriver(driver) : null, filter.Group is { } group ? OfGroup(group) : null,
            filter.Site is { } site ? OfSite(site) : null, filter.Partner is { } partner ? OfPartner(partner) : null,
        ];
        var holder = named.OfType<Holder>().ToList() is { Count: <= 1 } one ? one.FirstOrDefault() : throw NotOne();
        return caller.DriverId is not { } own ? holder
            : (holder ?? OfDriver(own)) == OfDriver(own) ? OfDriver(own)
            : throw ProblemException.NotFound(holder!.Kind, holder.Id);
    }

    public static ProblemException NotOne() => ProblemException.Invalid("Give one of driver, group, partner and site.");

    /// <summary>As it is shown on a statement.</summary>
    /// <exception cref="ProblemException">There is no such holder.</exception>
    public async Task<string> NameAsync(TrifaseDb db) => await FindNameAsync(db) ?? throw ProblemException.NotFound(Kind, Id);

    public Task<string?> FindNameAsync(TrifaseDb db) =>
        (Kind switch
        {
            Driver => db.Drivers.Where(row => row.Id == Id).Select(row => row.Name ?? row.Id),
            Group => db.Groups.Where(row => row.Id == Id).Select(row => row.Name ?? row.Id),
            Partner => Connection.OfKind(db, ConnectionKind.Partner).Where(row => row.Id == Id).Select(row => row.Name ?? row.Id),
            _ => db.Sites.Where(row => row.Id == Id).Select(row => row.Name ?? row.Id),
        }).FirstOrDefaultAsync();

    public override string ToString() => $"{Kind}/{Id}";
}
