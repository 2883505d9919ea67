using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core.Drivers;

public sealed class Driver : NamedRow
{
    public string? Name { get; set; }

    public string? Email { get; set; }

    public string? Phone { get; set; }

    public string? Language { get; set; }

    public Standing Status { get; set; }

    public string? GroupId { get; set; }

    public BillingMode Billing { get; set; }
}

public enum BillingMode
{
    Postpaid,

    /// <summary>No session starts or goes on without a balance.</summary>
    Prepaid,
}

public enum Standing
{
    Active,
    Blocked,
}

/// <param name="Status">Blocking a driver blocks all their tokens and keys.</param>
/// <param name="Group">The group of those of their tokens that name none. It is created if it is new.</param>
public sealed record DriverInput(
    string? Name = null, string? Email = null, string? Phone = null, string? Language = null, Standing Status = Standing.Active,
    string? Group = null, BillingMode Billing = BillingMode.Postpaid);

public sealed record DriverView(
    string Id, string? Name, string? Email, string? Phone, string? Language, Standing Status, string? Group, BillingMode Billing);

public sealed record DriverFilter(string? Search = null, string? Group = null);

public sealed class DriverCatalog(Database database, DriverErasure erasure)
    : Catalog<Driver, DriverInput, DriverView>(database, Kind, Permission.ReadDrivers)
{
    internal const string Kind = "driver";

    public Task<Page<DriverView>> ListAsync(Caller caller, DriverFilter filter, PageRequest page) =>
        ListAsync(caller, page, filter.Search, rows => rows.WhereGiven(filter.Group, driver => driver.GroupId == filter.Group));

    public override Task DeleteAsync(Caller caller, string id) => erasure.EraseAsync(caller, id);

    private protected override IQueryable<Driver> Visible(IQueryable<Driver> rows, Caller caller) =>
        rows.WhereGiven(caller.DriverId, driver => driver.Id == caller.DriverId);

    private protected override async Task ApplyAsync(Change change, Driver row, string id, DriverInput input)
    {
        row.Name = Check.Text(input.Name, "name");
        row.Email = Check.Email(input.Email);
        row.Phone = Check.Text(input.Phone, "phone", 40);
        row.Language = Check.Language(input.Language);
        if ((row.Status, row.GroupId) != (input.Status, input.Group))
            await Withdrawal.OfTokensAsync(change, change.Db.Tokens.Where(token => token.DriverId == id));
        (row.Status, row.Billing) = (input.Status, input.Billing);
        row.GroupId = await GroupCatalog.EnsureAsync(change, input.Group);
        row.MakeFindableBy(row.Name, row.Email, row.Phone);
    }

    private protected override DriverView ToView(Driver row) =>
        new(row.Id, row.Name, row.Email, row.Phone, row.Language, row.Status, row.GroupId, row.Billing);
}
