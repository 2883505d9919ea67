using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Storage;

namespace Trifase.Core.Access;

/// <summary>The keys of administrators and aggregators belong to the server; all others to their operator.</summary>
public sealed class ApiKey : Row
{
    public required string Id { get; init; }

    public required string Name { get; init; }

    public required string Hash { get; init; }

    public Role Role { get; init; }

    public string[]? Operators { get; set; }

    public string[]? Sites { get; init; }

    public string? DriverId { get; init; }

    public DateTimeOffset CreatedAt { get; init; }

    public DateTimeOffset? ExpiresAt { get; init; }

    public DateTimeOffset? RevokedAt { get; set; }

    /// <summary>A key is 190 random bits, so a quick hash is as safe as a slow one.</summary>
    internal static string HashOf(string key) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(key)));
}

/// <param name="Operators">Required for an aggregator. The first is the one it acts on by default.</param>
/// <param name="Sites">Required for a maintainer, a grid operator and a meter.</param>
/// <param name="Driver">Required for a driver.</param>
public sealed record NewApiKey(
    string Name, Role Role, string[]? Operators = null, string[]? Sites = null, string? Driver = null, DateTimeOffset? ExpiresAt = null);

/// <param name="Key">The secret. Only the answer to the creation has it.</param>
public sealed record ApiKeyView(
    string Id, string Name, Role Role, string[]? Operators, string[]? Sites, string? Driver,
    DateTimeOffset CreatedAt, DateTimeOffset? ExpiresAt, DateTimeOffset? RevokedAt,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Key = null);

public sealed class ApiKeys(Database database, ServerOptions options)
{
    internal const string Kind = "key";

    private const string Alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";

    public Task<ApiKeyView> CreateAsync(Caller caller, NewApiKey input)
    {
        var grant = new Grant(input.Role, input.Operators, input.Sites, input.Driver);
        return database.ChangeAsync(caller, grant.NeededToGive, async change =>
            Issue(change, input.Name, await grant.CheckAsync(change.Db), input.ExpiresAt));
    }

    /// <summary>
    /// Gives a server that nobody could administer a new key: on its first start, or once all were revoked. Otherwise null.
    /// </summary>
    public async Task<string?> CreateFirstAdministratorAsync(DateTimeOffset now)
    {
        await using (var db = database.Open(Operator.Server))
        {
            if (options.AdminKey is not null
                || await db.ApiKeys.AnyAsync(key => key.Role == Role.Administrator && key.RevokedAt == null && !(key.ExpiresAt <= now)))
            {
                return null;
            }
        }

        var server = new Caller("server", "Server", Role.Administrator, Operator.Server);
        return (await CreateAsync(server, new("Administrator", Role.Administrator))).Key;
    }

    public async Task<Page<ApiKeyView>> ListAsync(Caller caller, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.Manage);
        return (await db.WithServerRowsFor<ApiKey>(caller).PageByIdAsync(page)).Select(ToView);
    }

    public Task RevokeAsync(Caller caller, string id) => database.ChangeAsync(caller, Permission.Manage, async change =>
    {
        var key = await change.Db.WithServerRowsFor<ApiKey>(caller).AsTracking().FirstOrDefaultAsync(row => row.Id == id)
            ?? throw ProblemException.NotFound(Kind, id);
        var before = ToView(key);
        key.RevokedAt ??= change.Now;
        change.Record(Kind, id, before, ToView(key), "revoke").OperatorId = key.OperatorId;
        return key;
    });

    internal static string NewSecret() => RandomNumberGenerator.GetString(Alphabet, 32);

    internal static ApiKeyView Issue(Change change, string name, Grant grant, DateTimeOffset? expiresAt = null)
    {
        var secret = $"trf_{NewSecret()}";
        var key = new ApiKey
        {
            Id = RandomNumberGenerator.GetHexString(16, lowercase: true),
            OperatorId = grant.OwnerIn(change.Db),
            Name = Check.RequiredText(name, "name"),
            Hash = ApiKey.HashOf(secret),
            Role = grant.Role,
            Operators = grant.Operators,
            Sites = grant.Sites,
            DriverId = grant.Driver,
            CreatedAt = change.Now,
            ExpiresAt = expiresAt,
        };
        change.Db.Add(key);
        change.Record(Kind, key.Id, null, ToView(key)).OperatorId = key.OperatorId;
        return ToView(key) with { Key = secret };
    }

    /// <summary>So that a later operator of the same id is not open to the aggregators of this one.</summary>
    internal static async Task WithdrawFromAggregatorsAsync(TrifaseDb db, string operatorId)
    {
        foreach (var key in await db.OfAllOperators<ApiKey>().AsTracking().Where(key => key.Role == Role.Aggregator).ToListAsync())
            key.Operators = [.. key.Operators!.Except([operatorId])];
        foreach (var account in await db.OfAllOperators<Account>().AsTracking().Where(row => row.Role == Role.Aggregator).ToListAsync())
            account.Operators = [.. account.Operators!.Except([operatorId])];
    }

    private static ApiKeyView ToView(ApiKey key) =>
        new(key.Id, key.Name, key.Role, key.Operators, key.Sites, key.DriverId, key.CreatedAt, key.ExpiresAt, key.RevokedAt);
}
