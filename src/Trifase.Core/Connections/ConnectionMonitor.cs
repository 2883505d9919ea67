using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Connections;

/// <summary>Keeps each connection's health in its row. The same outcome again is written only now and then.</summary>
public sealed class ConnectionMonitor(Database database, TimeProvider time)
{
    private static readonly TimeSpan Precision = TimeSpan.FromSeconds(15);

    private readonly ConcurrentDictionary<string, (string? Error, DateTimeOffset At)> written = [];

    internal void Forget(Connection connection) => written.TryRemove(connection.FullName, out _);

    /// <param name="error">Null if a call has worked.</param>
    /// <param name="restsUntil">It is not to be called again sooner.</param>
    internal async Task NoteAsync(Connection connection, string? error, DateTimeOffset? restsUntil = null)
    {
        var (now, reason, id) = (time.Now(), Station.Reported(error, 1000), connection.Id);
        if (restsUntil is null && written.TryGetValue(connection.FullName, out var last) && last.Error == reason
            && now - last.At < Precision)
            return;

        written[connection.FullName] = (reason, now);
        await database.WriteAsync(connection.OperatorId, db => Connection.OfKind(db, connection.Kind).Where(row => row.Id == id)
            .ExecuteUpdateAsync(set =>
            {
                set.SetProperty(row => row.Error, reason).SetProperty(row => row.RestsUntil, restsUntil);
                if (reason is null)
                    set.SetProperty(row => row.WorkedAt, now).SetProperty(row => row.FailingSince, (DateTimeOffset?)null);
                else
                    set.SetProperty(row => row.FailingSince, row => row.FailingSince ?? now);
            }));
    }
}
