using System.Security.Cryptography;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Storage;

namespace Trifase.Core.Drivers;

/// <summary>A family or fleet, whose members can end each other's sessions.</summary>
public sealed class Group : NamedRow
{
    public string? Name { get; set; }

    /// <summary>Null means everywhere.</summary>
    public string[]? Sites { get; set; }

    public int? Priority { get; set; }

    public bool IsMasterPass { get; set; }

    public string? TariffId { get; set; }

    public BillingMode? Billing { get; set; }

    /// <summary>
    /// The group as stations are told it: its id where that fits their 20 ASCII characters, and otherwise a digest of it.
    /// </summary>
    public static string TagOf(string id) =>
        id.Length <= 20 && Ascii.IsValid(id) ? id : Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(id)), 0, 10);
}

/// <param name="Sites">The only sites at which its tokens work; null for all.</param>
/// <param name="Priority">Of its sessions where a supply is shared, from -9 to 9. Null leaves that to the outlet.</param>
/// <param name="MasterPass">
/// Its tokens end any session and begin none, as the fire brigade needs. A station knows only one such group.
/// </param>
/// <param name="Tariff">Its members pay this one everywhere.</param>
/// <param name="Billing">With one, the group pays for its members. Without, it pays only for tokens that have no driver.</param>
public sealed record GroupInput(
    string? Name = null, string[]? Sites = null, int? Priority = null, bool MasterPass = false, string? Tariff = null,
    BillingMode? Billing = null);

public sealed record GroupView(
    string Id, string? Name, string[]? Sites, int? Priority, bool MasterPass, string? Tariff, BillingMode? Billing);

public sealed class GroupCatalog(Database database) : Catalog<Group, GroupInput, GroupView>(database, Kind, Permission.ReadDrivers)
{
    internal const string Kind = "group";

    /// <summary>A group comes into being when it is first named.</summary>
    internal static async Task<string?> EnsureAsync(Change change, string? id)
    {
        if (id is null || change.NewGroups.Contains(id) || await change.Db.Groups.AnyAsync(group => group.Id == id))
            return id;

        var created = new Group { Id = Check.Id(id, "group"), OperatorId = change.Db.OperatorId };
        await RequireDistinctAsync(change, id);
        change.NewGroups.Add(id);
        created.MakeFindableBy();
        change.Db.Add(created);
        change.Record(Kind, id, null, new GroupView(id, null, null, null, false, null, null));
        return id;
    }

    private protected override IQueryable<Group> Visible(IQueryable<Group> rows, Caller caller) =>
        rows.WhereGiven(caller.DriverId, _ => false);

    private protected override async Task ApplyAsync(Change change, Group row, string id, GroupInput input)
    {
        await RequireDistinctAsync(change, id);
        row.Name = Check.Text(input.Name, "name");
        if (input.MasterPass && await change.Db.Groups.FirstOrDefaultAsync(other => other.IsMasterPass && other.Id != id) is { } rival)
            throw ProblemException.Conflict($"A station knows only one master pass, and that is the group '{rival.Id}'.");
        if (input.MasterPass)
            await Fleet.Revision.BeginAsync(change, Fleet.SyncSubject.Templates);
        if (input.MasterPass != row.IsMasterPass || (input.Sites is not null && row.Sites?.Except(input.Sites).Any() != false))
        {
            var db = change.Db;
            await Withdrawal.OfTokensAsync(change, db.Tokens.Where(token => token.GroupId == id
                || (token.GroupId == null && db.Drivers.Any(driver => driver.Id == token.DriverId && driver.GroupId == id))));
        }

        row.Sites = await change.Db.Sites.RequireAllAsync("sites", input.Sites);
        (row.Priority, row.IsMasterPass) = (Check.Priority(input.Priority), input.MasterPass);
        (row.TariffId, row.Billing) = (await TariffCatalog.RequireAsync(change.Db, input.Tariff), input.Billing);
        row.MakeFindableBy(row.Name);
    }

    // Dropping the members instead would silently lift the group's limits from them.
    private protected override async Task BeforeDeleteAsync(Change change, Group row)
    {
        var db = change.Db;
        if (await db.Tokens.AnyAsync(token => token.GroupId == row.Id) || await db.Drivers.AnyAsync(driver => driver.GroupId == row.Id))
            throw ProblemException.Conflict($"The group '{row.Id}' still has tokens or drivers. Move them first.");
        await Book.RetireAsync(db, Holder.OfGroup(row.Id));
    }

    private protected override GroupView ToView(Group row) =>
        new(row.Id, row.Name, row.Sites, row.Priority, row.IsMasterPass, row.TariffId, row.Billing);

    private static async Task RequireDistinctAsync(Change change, string id)
    {
        var folded = NamedRow.Fold(id);
        var similar = await change.Db.Groups
            .Where(group => group.SearchText.StartsWith(folded) && group.Id != id)
            .Select(group => group.Id)
            .ToListAsync();
        similar.AddRange(change.NewGroups);
        if (similar.Find(other => other.Equals(id, StringComparison.OrdinalIgnoreCase)) is { } twin)
            throw ProblemException.Conflict($"Stations ignore letter case, and would take the group '{id}' for the existing '{twin}'.");
    }
}
