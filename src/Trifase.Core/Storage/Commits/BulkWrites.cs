using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage;

namespace Trifase.Core.Storage.Commits;

internal static class BulkWrites
{
    /// <summary>Writes many rows within the context's transaction, in a fraction of the time for which EF would hold it open.</summary>
    public static async Task WriteAsync(this TrifaseDb db, ChangeSet changes)
    {
        var maps = changes.Rows.Select(one => one.Row.GetType()).Distinct()
            .ToDictionary(type => type, type => new TableMap(db.Model.FindEntityType(type)!));
        foreach (var same in changes.ToWrites(type => maps[type]).GroupBy(write => write.Sql))
        {
            await using var command = CommandOf(db, same.Key, same.First().Values.Length);
            foreach (var write in same)
            {
                foreach (var (index, value) in write.Values.Index())
                    command.Parameters[index].Value = value ?? DBNull.Value;
                await command.ExecuteNonQueryAsync();
            }
        }
    }

    private static DbCommand CommandOf(TrifaseDb db, string sql, int parameters)
    {
        var command = db.Database.GetDbConnection().CreateCommand();
        (command.CommandText, command.Transaction) = (sql, db.Database.CurrentTransaction!.GetDbTransaction());
        for (var number = 1; number <= parameters; number++)
        {
            var parameter = command.CreateParameter();
            parameter.ParameterName = db is SqliteDb ? $"${number}" : "";
            command.Parameters.Add(parameter);
        }

        return command;
    }
}
