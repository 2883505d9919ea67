using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Chores;

/// <summary>
/// Asks about all chores' <see cref="IChore.Cues"/> in one statement. That costs less than any one of their own queries, and most of
/// those would find nothing.
/// </summary>
internal sealed class Lookout : IChore
{
    private readonly Database database;
    private readonly TimeProvider time;
    private readonly List<IChore> cued;
    private readonly string sql;

    /// <summary>One for each of <see cref="cued"/>, which is complete for as long as it may have work.</summary>
    private readonly TaskCompletionSource[] signs;

    public Lookout(IEnumerable<IChore> chores, Database database, TimeProvider time)
    {
        (this.database, this.time, cued) = (database, time, [.. chores.Where(chore => chore.Cues is not [])]);
        signs = [.. cued.Select(_ => NewSign())];
        var answers = cued.Select(chore => string.Join(" OR ", chore.Cues.Select(cue => $"EXISTS (SELECT 1 FROM {cue})")));
        sql = $"SELECT {string.Join(", ", answers)}";
    }

    public TimeSpan Interval => TimeSpan.FromMilliseconds(250);

    /// <summary>Completes once the chore may have work.</summary>
    public Task CueAsync(IChore chore) =>
        cued.IndexOf(chore) is >= 0 and var place ? Volatile.Read(ref signs[place]).Task : Task.CompletedTask;

    public async Task RunAsync(CancellationToken stopping)
    {
        var found = Array.ConvertAll(signs, _ => true);
        try
        {
            found = await LookAsync(stopping);
        }
        finally
        {
            // After a failure, each is left to look for itself.
            for (var place = 0; place < signs.Length; place++)
            {
                if (found[place])
                    signs[place].TrySetResult();
                else if (signs[place].Task.IsCompleted)
                    Volatile.Write(ref signs[place], NewSign());
            }
        }
    }

    private static TaskCompletionSource NewSign() => new(TaskCreationOptions.RunContinuationsAsynchronously);

    private async Task<bool[]> LookAsync(CancellationToken stopping)
    {
        await using var db = database.OpenLagging(Operator.Server);
        await db.Database.OpenConnectionAsync(stopping);
        await using var command = db.Database.GetDbConnection().CreateCommand();
        var now = command.CreateParameter();
        (now.ParameterName, now.Value) = ("@now", time.Now().ToUnixTimeMilliseconds());
        command.Parameters.Add(now);

        // PostgreSQL would expect to meet such a row soon, and read whole tables that have none.
        command.CommandText = db is PostgresDb ? $"{PostgresStatements.FindRowsByKey}; {sql}" : sql;
        await using var reader = await command.ExecuteReaderAsync(stopping);
        if (db is PostgresDb)
            await reader.NextResultAsync(stopping);
        await reader.ReadAsync(stopping);
        return [.. signs.Select((_, place) => reader.GetBoolean(place))];
    }
}
