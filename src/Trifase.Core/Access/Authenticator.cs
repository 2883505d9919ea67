using Microsoft.EntityFrameworkCore;
using Trifase.Core.Storage;

namespace Trifase.Core.Access;

/// <summary>Finds out whose an API key is. Nothing is cached, so a revocation holds from the next request.</summary>
public sealed class Authenticator(Database database, ServerOptions options, TimeProvider time)
{
    private readonly string? adminHash = options.AdminKey is null ? null : ApiKey.HashOf(options.AdminKey);

    /// <param name="operatorId">The operator to act on, for a key that has several.</param>
    /// <returns>Null for a key that is unknown, revoked or expired.</returns>
    public async Task<Caller?> AuthenticateAsync(string secret, string? operatorId)
    {
        // Comparing hashes leaks nothing about the key through timing.
        var hash = ApiKey.HashOf(secret);
        var caller = hash == adminHash
            ? new("environment", "TRIFASE_ADMIN_KEY", Role.Administrator, Operator.Default)
            : await FindAsync(hash);
        if (caller is null || operatorId is null)
            return caller;

        await using var db = database.Open(Operator.Server);
        return caller.MayActOn(operatorId) && await db.Operators.AnyAsync(row => row.Id == operatorId)
            ? caller with { OperatorId = operatorId }
            : throw ProblemException.NotFound("operator", operatorId);
    }

    private async Task<Caller?> FindAsync(string hash)
    {
        await using var db = database.Open(Operator.Server);
        var key = await db.OfAllOperators<ApiKey>().FirstOrDefaultAsync(row => row.Hash == hash);
        return key is not { RevokedAt: null } || key.ExpiresAt <= time.Now()
            ? null
            : await new Grant(key.Role, key.Operators, key.Sites, key.DriverId).ToCallerAsync(db, key.Id, key.Name, key.OperatorId);
    }
}
