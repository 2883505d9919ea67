using Microsoft.EntityFrameworkCore;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Core.Access;

/// <summary>Somebody who is signed in.</summary>
public sealed record Person(Caller Caller, AccountView Account);

/// <param name="Secret">For the cookie, once it has succeeded.</param>
public sealed record SignInResult(SignInOutcome Outcome, string? Secret = null);

public enum SignInOutcome
{
    /// <summary>Also for an account that is unknown, disabled or locked, so that the answer tells nothing.</summary>
    Refused,
    NeedsCode,
    WrongCode,
    SignedIn,
}

/// <summary>Lets people in, and knows them again by their cookie. Nothing is cached, so a change to an account holds at once.</summary>
public sealed class SignIns(Database database, SecretBox secrets, TimeProvider time)
{
    public static readonly TimeSpan Life = TimeSpan.FromDays(30);

    private const int MostNamesakes = 10;

    private static readonly Lazy<Task<string>> Decoy = new(() => Account.HashAsync(ApiKeys.NewSecret()));

    /// <param name="operatorId">Preferred, where several operators have an account with this address.</param>
    public async Task<SignInResult> SignInAsync(string email, string password, string? code, string? operatorId)
    {
        var (address, now, namesakes) = (email.Trim().ToLowerInvariant().Replace("\0", ""), time.Now(), new List<Account>());
        await using (var db = database.Open(Operator.Server))
        {
            namesakes = await db.OfAllOperators<Account>()
                .Where(row => row.Email == address && row.PasswordHash != null && !row.IsDisabled)
                .OrderByDescending(row => row.OperatorId == operatorId).ThenBy(row => row.Id).Take(MostNamesakes).ToListAsync();
        }

        // Any operator can make a namesake. So every account that is tried in vain counts it, and a locked one is not tried at all.
        namesakes.RemoveAll(row => row.LockedUntil > now);
        if (namesakes is [])
            await Account.MatchesAsync(await Decoy.Value, password);
        var matched = await namesakes.ToAsyncEnumerable()
            .FirstOrDefaultAsync(async (row, _) => await Account.MatchesAsync(row.PasswordHash, password));
        foreach (var row in namesakes.TakeWhile(row => row != matched))
            await EditAsync(row, (_, account) => account.Attempt(now));
        if (matched is null)
            return new(SignInOutcome.Refused);

        return await EditAsync(matched, (db, account) =>
            account.LockedUntil > time.Now() ? new(SignInOutcome.Refused)
            : account.CodeSecret is not null && string.IsNullOrWhiteSpace(code) ? new(SignInOutcome.NeedsCode)
            : account.Attempt(time.Now()) && account.CodeSecret is not null && !SecondFactor.Take(secrets, account, code!, time.Now())
                ? new(SignInOutcome.WrongCode)
            : new SignInResult(SignInOutcome.SignedIn, Open(db, account)));
    }

    /// <summary>Null if the invitation is unknown, used or too old.</summary>
    public async Task<AccountView?> InvitedAsync(string secret) => (await FindInvitedAsync(secret))?.ToView(time.Now());

    /// <summary>Sets the password, and returns the secret of a sign-in unless a second factor is still to be shown.</summary>
    public async Task<string?> JoinAsync(string secret, string password)
    {
        var unknown = ProblemException.Conflict("This link has been used or has expired. Ask for a new one.");
        var (invited, hash) = (await FindInvitedAsync(secret) ?? throw unknown, await Account.HashAsync(password));
        return await EditAsync(invited, async (db, account) =>
        {
            account.SetPassword(account.InvitationHash == invited.InvitationHash ? hash : throw unknown);
            await db.SignIns.Where(row => row.AccountId == account.Id).ExecuteDeleteAsync();
            db.Add(AuditEntry.Of(
                new(account.Id, account.Name, account.Role, ""), time.Now(), Account.Kind, account.Id, "join", null, null));
            return account.CodeSecret is null ? Open(db, account) : null;
        });
    }

    /// <summary>For a demo, whose accounts have no password. Null if it has been removed.</summary>
    public async Task<string?> SignInWithoutPasswordAsync(string email)
    {
        await using var db = database.Open(Operator.Default);
        return await db.Accounts.FirstOrDefaultAsync(row => row.Email == email) is { } account ? await EditAsync(account, Open) : null;
    }

    /// <summary>Null if the sign-in has ended.</summary>
    /// <param name="operatorId">The operator to act on, if the account may and it exists.</param>
    public async Task<Person?> RecogniseAsync(string secret, string? operatorId)
    {
        await using var db = database.Open(Operator.Server);
        var (hash, now) = (ApiKey.HashOf(secret), time.Now());
        var signedIn = db.OfAllOperators<SignIn>().Where(row => row.Hash == hash && row.ExpiresAt > now).Select(row => row.AccountId);
        var account = await db.OfAllOperators<Account>().FirstOrDefaultAsync(row => signedIn.Contains(row.Id) && !row.IsDisabled);
        if (account is null || await account.Grant.ToCallerAsync(db, account.Id, account.Name, account.OperatorId) is not { } caller)
            return null;

        var isOther = operatorId is not null && operatorId != caller.OperatorId && caller.MayActOn(operatorId)
            && await db.Operators.AnyAsync(row => row.Id == operatorId);
        return new(isOther ? caller with { OperatorId = operatorId! } : caller, account.ToView(now));
    }

    public Task SignOutAsync(string secret)
    {
        var hash = ApiKey.HashOf(secret);
        return database.WriteAsync(Operator.Server, db => db.OfAllOperators<SignIn>().Where(row => row.Hash == hash).ExecuteDeleteAsync());
    }

    internal Task PurgeAsync()
    {
        var now = time.Now();
        return database.WriteAsync(
            Operator.Server, db => db.OfAllOperators<SignIn>().Where(row => row.ExpiresAt <= now).ExecuteDeleteAsync());
    }

    private string Open(TrifaseDb db, Account account)
    {
        var secret = ApiKeys.NewSecret();
        account.Succeed();
        account.SignedInAt = time.Now();
        db.Add(new SignIn { Hash = ApiKey.HashOf(secret), AccountId = account.Id, ExpiresAt = time.Now() + Life });
        return secret;
    }

    private async Task<Account?> FindInvitedAsync(string secret)
    {
        await using var db = database.Open(Operator.Server);
        var (hash, now) = (ApiKey.HashOf(secret), time.Now());
        return await db.OfAllOperators<Account>()
            .FirstOrDefaultAsync(row => row.InvitationHash == hash && row.InvitedUntil > now && !row.IsDisabled);
    }

    private Task<T> EditAsync<T>(Account account, Func<TrifaseDb, Account, T> edit) =>
        EditAsync(account, (db, row) => Task.FromResult(edit(db, row)));

    private async Task<T> EditAsync<T>(Account account, Func<TrifaseDb, Account, Task<T>> edit)
    {
        T result = default!;
        await database.WriteAsync(account.OperatorId, async db =>
            result = await edit(db, await db.Accounts.AsTracking().FirstAsync(row => row.Id == account.Id)));
        return result;
    }
}
