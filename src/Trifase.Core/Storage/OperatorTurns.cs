using System.Collections.Concurrent;
using Npgsql;

namespace Trifase.Core.Storage;

/// <summary>
/// On PostgreSQL, an operator's transactions on this node wait for each other here. Waiting for their lock in the database, each would
/// hold a connection, and twenty of them would leave none for anybody.
/// </summary>
internal sealed class OperatorTurns
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<string, SemaphoreSlim> turns = [];

    public async Task TakeAsync(string operatorId, Func<Task> transaction)
    {
        var turn = turns.GetOrAdd(operatorId, _ => new(1, 1));
        if (!await turn.WaitAsync(Patience))
            throw new NpgsqlException("Earlier changes have not ended.");

        try
        {
            await transaction();
        }
        finally
        {
            turn.Release();
        }
    }
}
