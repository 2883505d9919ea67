using Microsoft.EntityFrameworkCore;
using Npgsql;
using Trifase.Core.Storage;

namespace Trifase.Core.Cluster;

/// <summary>The right to act for one station or site. It ends when anybody takes the next term.</summary>
[GenerateSerializer, Immutable]
public sealed record Tenure(string OperatorId, string Subject, long Term);

internal sealed class TenureRow : Row
{
    public required string Subject { get; init; }

    public long Term { get; init; }
}

/// <summary>
/// Orleans may run a grain twice while nodes come and go. Whichever took the tenure last is the one whose commits and orders count.
/// </summary>
public sealed class Tenures(Database database)
{
    /// <summary>All that the last holder has committed can be read once this returns. A lone server needs none, and gets null.</summary>
    internal async ValueTask<Tenure?> TakeAsync(string operatorId, string subject)
    {
        if (database.MemberKey is not { } member)
            return null;

        await using var db = (PostgresDb)database.Open(operatorId);
        await using var batch = new NpgsqlBatch(await db.ConnectAsync());
        Array.ForEach(Fence.RequireMember(member), sql => batch.BatchCommands.Add(new(sql)));
        batch.BatchCommands.Add(new("""
            INSERT INTO tenures (operator_id, subject, term) VALUES ($1, $2, 1)
            ON CONFLICT (operator_id, subject) DO UPDATE SET term = tenures.term + 1 RETURNING term
            """) { Parameters = { new() { Value = operatorId }, new() { Value = subject } } });

        await using var reader = await batch.ExecuteReaderAsync();
        for (var check = 1; check < batch.BatchCommands.Count; check++)
            await reader.NextResultAsync();
        await reader.ReadAsync();
        return new(operatorId, subject, reader.GetInt64(0));
    }

    internal async Task<bool> StandsAsync(Tenure tenure)
    {
        await using var db = database.Open(tenure.OperatorId);
        return await db.Set<TenureRow>().AnyAsync(row => row.Subject == tenure.Subject && row.Term == tenure.Term);
    }
}
