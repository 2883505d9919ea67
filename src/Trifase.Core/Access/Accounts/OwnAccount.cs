using Microsoft.EntityFrameworkCore;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Core.Access;

public sealed record Profile(string Name, string? Language = null);

public sealed record PasswordChange(string Current, string Password);

/// <summary>What people can change about their own account, whatever their role.</summary>
public sealed class OwnAccount(Database database, SecretBox secrets, TimeProvider time)
{
    public Task DescribeAsync(Caller caller, Profile profile) => ChangeAsync(caller, "profile", (_, account) =>
        (account.Name, account.Language) = (Check.RequiredText(profile.Name, "name"), Check.Language(profile.Language)));

    /// <param name="signIn">The secret of the one sign-in that goes on.</param>
    public async Task ChangePasswordAsync(Caller caller, PasswordChange change, string signIn)
    {
        await RequirePasswordAsync(caller, change.Current);
        var (hash, kept) = (await Account.HashAsync(change.Password), ApiKey.HashOf(signIn));
        await ChangeAsync(caller, "password", (db, account) =>
        {
            account.SetPassword(hash);
            return db.SignIns.Where(row => row.AccountId == account.Id && row.Hash != kept).ExecuteDeleteAsync();
        });
    }

    /// <summary>Returns the recovery codes.</summary>
    public async Task<string[]> AddSecondFactorAsync(Caller caller, string password, string secret, string code)
    {
        await RequirePasswordAsync(caller, password);
        var recovery = SecondFactor.NewRecoveryCodes();
        await ChangeAsync(caller, "secondFactor", (_, account) =>
        {
            (account.CodeSecret, account.CodeStep, account.RecoveryHashes) = (secrets.Seal(secret, account.Id), 0, []);
            account.RecoveryHashes = SecondFactor.Take(secrets, account, code, time.Now())
                ? Array.ConvertAll(recovery, ApiKey.HashOf)
                : throw ProblemException.Invalid("code is wrong. Check the clock of your phone, and try the next one.");
        });
        return recovery;
    }

    public async Task DropSecondFactorAsync(Caller caller, string password)
    {
        await RequirePasswordAsync(caller, password);
        await ChangeAsync(caller, "secondFactor", (_, account) => account.DropSecondFactor());
    }

    private async Task<Account> FindAsync(Caller caller)
    {
        await using var db = database.Open(Operator.Server);
        return await db.OfAllOperators<Account>().FirstOrDefaultAsync(row => row.Id == caller.Id)
            ?? throw ProblemException.NotFound(Account.Kind, caller.Id);
    }

    /// <summary>It counts towards the lock-out, or an open browser would be a place to guess.</summary>
    private async Task RequirePasswordAsync(Caller caller, string password)
    {
        var isRight = await Account.MatchesAsync((await FindAsync(caller)).PasswordHash, password);
        await ChangeAsync(caller, verb: null, (_, account) =>
        {
            if (isRight &= account.Attempt(time.Now()))
                account.Succeed();
        });
        if (!isRight)
            throw ProblemException.Invalid("The present password is wrong, or was tried too often.");
    }

    private Task ChangeAsync(Caller caller, string? verb, Action<TrifaseDb, Account> edit) => ChangeAsync(caller, verb, (db, account) =>
    {
        edit(db, account);
        return Task.CompletedTask;
    });

    private async Task ChangeAsync(Caller caller, string? verb, Func<TrifaseDb, Account, Task> edit) =>
        await database.WriteAsync((await FindAsync(caller)).OperatorId, async db =>
        {
            var (account, now) = (await db.Accounts.AsTracking().FirstAsync(row => row.Id == caller.Id), time.Now());
            var before = account.ToView(now);
            await edit(db, account);
            if (verb is not null)
                db.Add(AuditEntry.Of(caller, now, Account.Kind, account.Id, verb, before, account.ToView(now)));
        });
}
