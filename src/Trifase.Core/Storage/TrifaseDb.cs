using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;
using Trifase.Core.Access;
using Trifase.Core.Charging;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Sessions;
using Trifase.Core.Sites;
using Trifase.Core.Stations;
using Trifase.Core.Storage.Spooling;

namespace Trifase.Core.Storage;

/// <summary>
/// The database as one operator sees it. This is the one place where tenancy is enforced: every <see cref="Row"/> is filtered on
/// reading and stamped on writing, and a query that spans operators has to say <see cref="OfAllOperators"/>.
/// </summary>
internal abstract class TrifaseDb(DbContextOptions options) : DbContext(options)
{
    public string OperatorId { get; set; } = "";

    public SettingsMemory? Settings { private get; set; }

    /// <summary>What its queries wait for. Null on PostgreSQL, and if it may lag.</summary>
    public Spool? Spool { get; set; }

    public DbSet<Operator> Operators => Set<Operator>();

    public DbSet<ApiKey> ApiKeys => Set<ApiKey>();

    public DbSet<Account> Accounts => Set<Account>();

    public DbSet<SignIn> SignIns => Set<SignIn>();

    public DbSet<AuditEntry> AuditEntries => Set<AuditEntry>();

    public DbSet<Site> Sites => Set<Site>();

    public DbSet<ManagedOutlet> Outlets => Set<ManagedOutlet>();

    public DbSet<GridLimit> GridLimits => Set<GridLimit>();

    public DbSet<SiteRecord> SiteRecords => Set<SiteRecord>();

    public DbSet<OutletDecision> Decisions => Set<OutletDecision>();

    public DbSet<Station> Stations => Set<Station>();

    public DbSet<Connector> Connectors => Set<Connector>();

    public DbSet<StatusChange> StatusChanges => Set<StatusChange>();

    public DbSet<Driver> Drivers => Set<Driver>();

    public DbSet<Vehicle> Vehicles => Set<Vehicle>();

    public DbSet<Group> Groups => Set<Group>();

    public DbSet<Token> Tokens => Set<Token>();

    public DbSet<Session> Sessions => Set<Session>();

    public DbSet<Reading> Readings => Set<Reading>();

    public DbSet<StationEvent> Events => Set<StationEvent>();

    public DbSet<Refusal> Refusals => Set<Refusal>();

    public DbSet<TraceChunk> TraceChunks => Set<TraceChunk>();

    public DbSet<Counter> Counters => Set<Counter>();

    public IQueryable<T> OfAllOperators<T>() where T : Row => Set<T>().IgnoreQueryFilters();

    /// <summary>From <see cref="SettingsMemory"/>, but not within a transaction, which may have changed the answer.</summary>
    public ValueTask<T> RecallAsync<T>(object query, string? id, Func<ValueTask<T>> read) =>
        Settings is null || Database.CurrentTransaction is not null ? read() : Settings.RecallAsync(query, OperatorId, id, read);

    /// <summary>This operator's rows and, for an administrator, also those that belong to the server itself.</summary>
    public IQueryable<T> WithServerRowsFor<T>(Caller caller) where T : Row => caller.Can(Permission.ManageServer)
        ? OfAllOperators<T>().Where(row => row.OperatorId == OperatorId || row.OperatorId == Operator.Server)
        : Set<T>();

    /// <summary>Deletes this operator's rows from every table, so that a later operator of the same id inherits nothing.</summary>
    public async Task DeleteEverythingAsync()
    {
        foreach (var entity in Model.GetEntityTypes().Where(entity => entity.ClrType.IsSubclassOf(typeof(Row))))
        {
            var sql = $"DELETE FROM \"{entity.GetTableName()}\" WHERE operator_id = {{0}}";
            await Database.ExecuteSqlRawAsync(sql, OperatorId);
        }
    }

    /// <summary>
    /// After EF's own, a pooled context still counts an explicit opening of its connection. Each later user would then hold a connection
    /// from its first query to its end, also while it waits for a second one.
    /// </summary>
    [SuppressMessage("Usage", "CA2215", Justification = "See the summary.")]
    public sealed override ValueTask DisposeAsync()
    {
        Dispose();
        return default;
    }

    public override Task<int> SaveChangesAsync(bool acceptAllChangesOnSuccess, CancellationToken cancellationToken = default)
    {
        foreach (var entry in ChangeTracker.Entries<Row>())
        {
            if (entry is { State: EntityState.Added, Entity.OperatorId: "" })
                entry.Entity.OperatorId = OperatorId;
            if (entry.Entity.OperatorId != OperatorId && entry.Entity.OperatorId != Operator.Server)
                throw new InvalidOperationException($"A {entry.Metadata.ShortName()} of another operator was about to be written.");
        }

        return base.SaveChangesAsync(acceptAllChangesOnSuccess, cancellationToken);
    }

    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder)
    {
        // SQLite cannot order by DateTimeOffset, and integers mean the same in both databases.
        configurationBuilder.Properties<DateTimeOffset>().HaveConversion<UnixMilliseconds>();
        configurationBuilder.Properties<Enum>().HaveConversion<string>();

        // SQLite has no exact decimals.
        configurationBuilder.Properties<decimal>().HaveConversion<Millionths>();
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        Schema.Define(modelBuilder);
        foreach (var entity in modelBuilder.Model.GetEntityTypes().Where(entity => entity.ClrType.IsSubclassOf(typeof(Row))))
        {
            var row = Expression.Parameter(entity.ClrType);
            var owner = Expression.Property(row, nameof(Row.OperatorId));
            var current = Expression.Property(Expression.Constant(this, typeof(TrifaseDb)), nameof(OperatorId));
            entity.SetQueryFilter(Expression.Lambda(Expression.Equal(owner, current), row));
        }
    }

    private sealed class Millionths() : ValueConverter<decimal, long>(
        amount => (long)Math.Round(amount * 1_000_000), number => number / 1_000_000m);

    private sealed class UnixMilliseconds() : ValueConverter<DateTimeOffset, long>(
        moment => moment.ToUnixTimeMilliseconds(), number => DateTimeOffset.FromUnixTimeMilliseconds(number));
}

// There is a type for each database, so that each has migrations of its own.
internal sealed class SqliteDb(DbContextOptions<SqliteDb> options) : TrifaseDb(options);
