using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Trifase.Core.Access;
using Trifase.Core.Monitoring;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Tests;

/// <summary>A SQLite database that spools whatever it may. Its clock stands still, so nothing is applied unasked.</summary>
internal sealed class SpoolingStore : IDisposable
{
    private readonly ServiceProvider services;

    private SpoolingStore(TemporaryFolder folder, int spoolAbove)
    {
        Folder = folder;
        services = new ServiceCollection().AddLogging().AddSingleton<TimeProvider>(Time)
            .AddTrifaseCore(DatabaseAddress.InFolder(folder.Path), new() { SpoolAbove = spoolAbove }).BuildServiceProvider();
    }

    public TemporaryFolder Folder { get; }

    public FakeTimeProvider Time { get; } = new(DateTimeOffset.UtcNow);

    public Database Database => services.GetRequiredService<Database>();

    public TraceRecorder Traces => services.GetRequiredService<TraceRecorder>();

    public SessionKeys Keys => services.GetRequiredService<SessionKeys>();

    public static async Task<SpoolingStore> StartAsync(TemporaryFolder folder, int spoolAbove = 0)
    {
        var store = new SpoolingStore(folder, spoolAbove);
        await store.Database.MigrateAsync();
        return store;
    }

    /// <summary>What a server finds that starts on the folder.</summary>
    public static async Task<List<string>> EventsAfterStartAsync(TemporaryFolder folder)
    {
        using var store = await StartAsync(folder);
        return await store.EventsAsync();
    }

    public static List<string> SpoolFilesIn(TemporaryFolder folder) =>
        [.. Directory.GetFiles(folder.Path, "*.spool?").Where(file => new FileInfo(file).Length > 0)];

    public Task CommitAsync(Action<ChangeSet> change, bool maySpool = true)
    {
        var changes = new ChangeSet(Operator.Default) { Origin = maySpool ? ChangeOrigin.Report : ChangeOrigin.Other };
        change(changes);
        return services.GetRequiredService<CommitQueue>().CommitAsync(changes);
    }

    /// <summary>No index drops a repeated event, so one that is applied twice shows.</summary>
    public Task AddEventAsync(string message, bool maySpool = true) =>
        CommitAsync(changes => changes.Add(EventOf(message)), maySpool);

    /// <summary>As billing writes.</summary>
    public Task GatherEventAsync(string message) => Database.GatherAndWriteAsync(
        services.GetRequiredService<CommitQueue>(), Operator.Default, (_, changes) => Task.FromResult(changes.Add(EventOf(message))));

    /// <summary>As for a message that was already on its way to the spool.</summary>
    public void AppendEvent(string message)
    {
        using var db = Database.Open(Operator.Default);
        var changes = new ChangeSet(Operator.Default);
        changes.Add(EventOf(message));
        Database.Spool!.Append(changes.ToWrites(db.Model));
    }

    public async Task<List<string>> EventsAsync(bool isLagging = false)
    {
        await using var db = isLagging ? Database.OpenLagging(Operator.Default) : Database.Open(Operator.Default);
        return await db.Set<StationEvent>().OrderBy(row => row.Key).Select(row => row.Message).ToListAsync();
    }

    /// <summary>The files as a crash would leave them. Another program copies, since closing a file drops this one's locks.</summary>
    public async Task<TemporaryFolder> CrashAsync()
    {
        var copy = new TemporaryFolder();
        await Machine.SucceedAsync("cp", "-R", $"{Folder.Path}/.", copy.Path);
        return copy;
    }

    /// <summary>Behind the spool's back.</summary>
    public void Execute(string sql)
    {
        using var connection = new SqliteConnection(Database.Address.ConnectionString);
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        command.ExecuteNonQuery();
    }

    public void Dispose() => services.Dispose();

    private static StationEvent EventOf(string message) => new() { StationId = "CP", Type = "test", Message = message };
}
