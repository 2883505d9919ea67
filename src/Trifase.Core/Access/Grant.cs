using Microsoft.EntityFrameworkCore;
using Trifase.Core.Drivers;
using Trifase.Core.Storage;

namespace Trifase.Core.Access;

/// <summary>A role and what it reaches, as a key or an account holds them.</summary>
internal sealed record Grant(Role Role, string[]? Operators, string[]? Sites, string? Driver)
{
    public bool IsServerWide => Role is Role.Administrator or Role.Aggregator;

    public Permission NeededToGive => IsServerWide ? Permission.ManageServer : Permission.Manage;

    /// <summary>That of a key or an account, by its id. Null if there is none that can be used now.</summary>
    public static async Task<Grant?> OfAsync(TrifaseDb db, string id, DateTimeOffset now) =>
        await db.OfAllOperators<ApiKey>().FirstOrDefaultAsync(row => row.Id == id) is { RevokedAt: null } key && !(key.ExpiresAt <= now)
            ? new(key.Role, key.Operators, key.Sites, key.DriverId)
            : (await db.OfAllOperators<Account>().FirstOrDefaultAsync(row => row.Id == id && !row.IsDisabled))?.Grant;

    public string OwnerIn(TrifaseDb db) => IsServerWide ? Operator.Server : db.OperatorId;

    public async Task<Grant> CheckAsync(TrifaseDb db)
    {
        RequireExactlyFor("operators", Operators is [_, ..], Role.Aggregator);
        RequireExactlyFor("sites", Sites is [_, ..], Role.Maintainer, Role.GridOperator, Role.Meter);
        RequireExactlyFor("driver", Driver is not null, Role.Driver);
        return new(
            Role, await db.Operators.RequireAllAsync("operators", Operators is [] ? null : Operators),
            await db.Sites.RequireAllAsync("sites", Sites is [] ? null : Sites), await db.Drivers.RequireAsync("driver", Driver));
    }

    /// <summary>Null once it has lost its operators, or its driver is blocked.</summary>
    /// <param name="owner">The operator whose key or account it is.</param>
    public async Task<Caller?> ToCallerAsync(TrifaseDb db, string id, string name, string owner)
    {
        if (Operators is [])
            return null;

        db.OperatorId = Role == Role.Administrator ? Operator.Default : Operators?[0] ?? owner;
        return Driver is null || await db.Drivers.AnyAsync(driver => driver.Id == Driver && driver.Status == Standing.Active)
            ? new(id, name, Role, db.OperatorId, Operators, Sites, Driver)
            : null;
    }

    private void RequireExactlyFor(string field, bool isGiven, params Role[] owners)
    {
        if (isGiven && !owners.Contains(Role))
            throw ProblemException.Invalid($"{field} must be left out for the role {Documents.NameOf(Role)}.");
        if (!isGiven && owners.Contains(Role))
            throw ProblemException.Invalid($"{field} is required for the role {Documents.NameOf(Role)}.");
    }
}
