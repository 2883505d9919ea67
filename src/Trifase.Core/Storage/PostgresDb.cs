using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Npgsql;
using Trifase.Core.Sessions;

namespace Trifase.Core.Storage;

/// <summary>It holds a place in its <see cref="ConnectionQueue"/> while its connection is open.</summary>
internal sealed class PostgresDb(DbContextOptions<PostgresDb> options) : TrifaseDb(options)
{
    private ConnectionQueue? entered;

    public static IInterceptor Queueing { get; } = new Usher();

    /// <summary>Null if it goes straight to the pool, as a synchronous query also does.</summary>
    public ConnectionQueue? Queue { private get; set; }

    /// <summary>For statements that do without EF. It is closed with this context.</summary>
    public async Task<NpgsqlConnection> ConnectAsync()
    {
        await Database.OpenConnectionAsync().ConfigureAwait(false);
        return (NpgsqlConnection)Database.GetDbConnection();
    }

    /// <summary>EF tells of no closing here, nor after a connection has broken.</summary>
    public override void Dispose()
    {
        // Taken first, since afterwards this context may be somebody else's.
        var queue = Interlocked.Exchange(ref entered, null);
        try
        {
            base.Dispose();
        }
        finally
        {
            queue?.Leave();
        }
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        base.OnModelCreating(modelBuilder);

        // Each reading updates its session. Only a new version that fits on the same page is spared an entry in each of its many indexes.
        modelBuilder.Entity<Session>().HasStorageParameter("fillfactor", 50);
    }

    private void Leave() => Interlocked.Exchange(ref entered, null)?.Leave();

    private sealed class Usher : DbConnectionInterceptor
    {
        public override async ValueTask<InterceptionResult> ConnectionOpeningAsync(
            DbConnection connection, ConnectionEventData eventData, InterceptionResult result,
            CancellationToken cancellationToken = default)
        {
            if (eventData.Context is PostgresDb { Queue: { } queue, entered: null } db)
            {
                await queue.EnterAsync(cancellationToken).ConfigureAwait(false);
                db.entered = queue;
            }

            return result;
        }

        public override Task ConnectionOpenedAsync(
            DbConnection connection, ConnectionEndEventData eventData, CancellationToken cancellationToken = default)
        {
            (eventData.Context as PostgresDb)?.entered?.NoteServed();
            return Task.CompletedTask;
        }

        public override Task ConnectionClosedAsync(DbConnection connection, ConnectionEndEventData eventData) => LeaveAsync(eventData);

        public override Task ConnectionFailedAsync(
            DbConnection connection, ConnectionErrorEventData eventData, CancellationToken cancellationToken = default)
        {
            (eventData.Context as PostgresDb)?.entered?.NoteFailure();
            return LeaveAsync(eventData);
        }

        private static Task LeaveAsync(ConnectionEventData eventData)
        {
            (eventData.Context as PostgresDb)?.Leave();
            return Task.CompletedTask;
        }
    }
}
