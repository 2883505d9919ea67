using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Drivers;
using Trifase.Core.Storage;

namespace Trifase.Core.Access;

/// <summary>Others' accounts, as whoever manages an operator sees them.</summary>
public sealed class Accounts(Database database, TimeProvider time) : ICatalog<AccountInput, AccountView>
{
    public const string InvitationPath = "/join/";

    private static readonly Caller CommandLine = new("server", "Server", Role.Administrator, Operator.Server);

    public async Task<Page<AccountView>> ListAsync(Caller caller, string? search, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.Manage);
        var (words, now) = (Check.Text(search, "search")?.Trim().ToLowerInvariant(), time.Now());
        var rows = db.WithServerRowsFor<Account>(caller).WhereGiven(words, row => row.Email.Contains(words!) || row.DriverId == search);
        return (await rows.PageByIdAsync(page)).Select(row => row.ToView(now));
    }

    public async Task<AccountView> GetAsync(Caller caller, string id)
    {
        await using var db = database.Open(caller, Permission.Manage);
        return (await FindAsync(db, caller, id)).ToView(time.Now());
    }

    public Task<AccountView> InviteAsync(Caller caller, AccountInput input) =>
        database.ChangeAsync(caller, Permission.Manage, change => AddAsync(change, input));

    public Task<Saved<AccountView>> PutAsync(Caller caller, string id, Func<AccountView?, AccountInput> edit) =>
        database.ChangeAsync(caller, Permission.Manage, async change =>
        {
            var row = await FindAsync(change.Db, caller, id);
            var before = row.ToView(change.Now);
            await ApplyAsync(change, row, edit(before));
            if (id == caller.Id && (row.Role != before.Role || row.IsDisabled))
                throw OwnAccount();
            if (row.Grant.OwnerIn(change.Db) != row.OperatorId)
                throw ProblemException.Conflict("An account cannot move between the server and an operator. Invite the person anew.");

            change.Record(Account.Kind, id, before, row.ToView(change.Now)).OperatorId = row.OperatorId;
            return new Saved<AccountView>(row.ToView(change.Now), Created: false);
        });

    public Task DeleteAsync(Caller caller, string id) => database.ChangeAsync(caller, Permission.Manage, async change =>
    {
        var row = id == caller.Id ? throw OwnAccount() : await FindAsync(change.Db, caller, id);
        change.Db.Remove(row);
        return change.Record(Account.Kind, id, row.ToView(change.Now), null).OperatorId = row.OperatorId;
    });

    /// <summary>A new invitation. Following it sets a password and ends every sign-in.</summary>
    public Task<AccountView> ResetAsync(Caller caller, string id, bool dropSecondFactor) =>
        database.ChangeAsync(
            caller, Permission.Manage, async change => Reset(change, await FindAsync(change.Db, caller, id), dropSecondFactor));

    /// <summary>For whoever has the database itself. It resets every account with that address, and names each one's operator.</summary>
    public async Task<List<(string? Operator, AccountView Account)>> ResetAsync(string email, bool dropSecondFactor)
    {
        await using var db = database.Open(Operator.Server);
        var (address, reset) = (email.Trim().ToLowerInvariant(), new List<(string?, AccountView)>());
        foreach (var row in await db.OfAllOperators<Account>().Where(row => row.Email == address).ToListAsync())
        {
            var view = await ResetAsync(CommandLine with { OperatorId = row.OperatorId }, row.Id, dropSecondFactor);
            reset.Add((row.OperatorId == Operator.Server ? null : row.OperatorId, view));
        }

        return reset is [] ? throw ProblemException.Invalid($"No account has the address '{email}'.") : reset;
    }

    public async Task<bool> HasAnyAsync()
    {
        await using var db = database.Open(Operator.Server);
        return await db.OfAllOperators<Account>().AnyAsync(row => row.PasswordHash != null);
    }

    public async Task<bool> HasAdministratorAsync()
    {
        await using var db = database.Open(Operator.Server);
        return await HasAdministratorAsync(db);
    }

    /// <summary>Returns the secret of its invitation.</summary>
    public Task<string> InviteFirstAdministratorAsync(string email, string name) =>
        database.ChangeAsync(CommandLine, Permission.ManageServer, async change =>
        {
            if (await HasAdministratorAsync(change.Db))
                throw ProblemException.Conflict("This server has an administrator already. Sign in.");

            await change.Db.Accounts.Where(row => row.Role == Role.Administrator && row.PasswordHash == null).ExecuteDeleteAsync();
            return (await AddAsync(change, new(email, name, Role.Administrator))).Invitation![InvitationPath.Length..];
        });

    private static Task<bool> HasAdministratorAsync(TrifaseDb db) =>
        db.Accounts.AnyAsync(row => row.Role == Role.Administrator && row.PasswordHash != null && !row.IsDisabled);

    private static ProblemException OwnAccount() =>
        ProblemException.Conflict("You cannot remove your own account or change its role. Ask somebody else.");

    private static async Task<Account> FindAsync(TrifaseDb db, Caller caller, string id) =>
        await db.WithServerRowsFor<Account>(caller).AsTracking().FirstOrDefaultAsync(row => row.Id == id)
        ?? throw ProblemException.NotFound(Account.Kind, id);

    private static async Task<AccountView> AddAsync(Change change, AccountInput input)
    {
        // Ids that rise with time keep the list in order of creation.
        var id = $"{change.Now.ToUnixTimeMilliseconds():x12}{RandomNumberGenerator.GetHexString(8, lowercase: true)}";
        var row = new Account { Id = id, CreatedAt = change.Now };
        await ApplyAsync(change, row, input);
        row.OperatorId = row.Grant.OwnerIn(change.Db);
        change.Db.Add(row);
        change.Record(Account.Kind, row.Id, null, row.ToView(change.Now)).OperatorId = row.OperatorId;
        return row.ToView(change.Now) with { Invitation = InvitationPath + row.Invite(change.Now) };
    }

    private static AccountView Reset(Change change, Account row, bool dropSecondFactor)
    {
        var before = row.ToView(change.Now);
        if (dropSecondFactor)
            row.DropSecondFactor();
        change.Record(Account.Kind, row.Id, before, row.ToView(change.Now), "reset").OperatorId = row.OperatorId;
        return row.ToView(change.Now) with { Invitation = InvitationPath + row.Invite(change.Now) };
    }

    private static async Task ApplyAsync(Change change, Account row, AccountInput input)
    {
        var grant = new Grant(input.Role, input.Operators, input.Sites, input.Driver);
        change.Caller.Require(grant.NeededToGive);
        if (input.Role == Role.Meter)
            throw ProblemException.Invalid("A meter has a key, and no account.");

        var email = Check.Email(Check.RequiredText(input.Email, "email", 254).Trim())!.ToLowerInvariant();
        var owner = grant.OwnerIn(change.Db);
        if (await change.Db.OfAllOperators<Account>()
            .AnyAsync(other => other.OperatorId == owner && other.Email == email && other.Id != row.Id))
            throw ProblemException.Conflict($"There is an account for '{email}' already.");

        (row.Email, row.Name, row.Language) = (email, Check.RequiredText(input.Name, "name"), Check.Language(input.Language));
        (row.Grant, row.IsDisabled) = (await grant.CheckAsync(change.Db), input.Disabled);
        if (row.DriverId is { } driver)
            await TokenCatalog.EnsureAppTokenAsync(change, driver);
    }
}
