using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Storage.Spooling;

/// <summary>
/// Where a rush of stations' messages becomes durable. Appending to a file takes a fraction of a SQLite commit, and many appends
/// then share one of those. Whatever reads or writes the database first has the spool applied, unless it polls.
/// </summary>
internal sealed class Spool(string sqliteFile) : IDisposable
{
    /// <summary>A segment of this size is applied early, while the next one fills.</summary>
    private const int EnoughBytes = 7 << 20;

    /// <summary>One of this size shows that the database is behind. It is applied before any more is taken.</summary>
    private const int MostBytes = 15 << 20;

    private readonly Lock writing = new();
    private readonly SemaphoreSlim admission = new(1, 1);
    private SpoolSegment filling = new(), applying = new();
    private SpoolFiles? files;
    private volatile bool isBroken, hasFilling, hasApplying, isOverdue;

    /// <summary>Has the database's writer make a commit, which takes the spool along.</summary>
    public Func<Task> Apply { private get; set; } = () => Task.CompletedTask;

    public bool IsUsable => files is not null && !isBroken;

    /// <summary>It could not be applied in its time, so nobody may read past it.</summary>
    public bool IsOverdue { get => isOverdue; set => isOverdue = value; }

    /// <summary>Applies what a crash has left, and makes it usable. Only for the program that holds the data folder.</summary>
    public void Recover()
    {
        if (files is not null)
            return;

        var opened = new SpoolFiles(sqliteFile);
        filling.Begin(unchecked(SpoolFiles.Replay(SpoolFiles.Read(sqliteFile), sqliteFile) + 1));
        opened.Empty();
        files = opened;
    }

    /// <summary>Returns once the writes are on disk.</summary>
    /// <returns>Whether they are the first that wait to be applied.</returns>
    /// <exception cref="IOException">The spool is of no further use, and the writes must be committed without it.</exception>
    public bool Append(List<RowWrite> writes)
    {
        admission.Wait();
        try
        {
            if (IsFull())
                Apply().GetAwaiter().GetResult();
            var (before, after) = Fill(writes);
            if (before < EnoughBytes && after >= EnoughBytes)
                Apply().Ignore();
            return before == 0;
        }
        finally
        {
            admission.Release();
        }
    }

    /// <summary>Completes once the database holds all that was appended before.</summary>
    /// <exception cref="ProblemException">The database takes no writes.</exception>
    public Task CatchUpAsync() => hasFilling || hasApplying ? Apply() : Task.CompletedTask;

    /// <summary>Catches up, and takes no more until <see cref="Resume"/>. A read within a transaction then never waits for it.</summary>
    public async Task PauseAsync()
    {
        await admission.WaitAsync();
        try
        {
            await CatchUpAsync();
        }
        catch
        {
            Resume();
            throw;
        }
    }

    public void Resume() => admission.Release();

    /// <summary>Removes the copies of applied rows. Only while it is paused.</summary>
    public void Empty() => files?.Empty();

    /// <summary>For the database's one writer: commits what waits here, followed by the work.</summary>
    public void CommitWith(SqliteStatements database, Action work)
    {
        // Left by a commit that failed. Its file is the one that the next segment needs.
        if (hasApplying)
            Commit(database, () => { });

        lock (writing)
        {
            if (hasFilling)
            {
                (applying, filling) = (filling, applying);
                filling.Begin(unchecked(applying.Number + 1));
                hasApplying = true;
                hasFilling = false;
            }
        }

        Commit(database, work);
    }

    public void Dispose()
    {
        if (!hasFilling && !hasApplying)
            Empty();
        files?.Dispose();
        admission.Dispose();
    }

    private bool IsFull()
    {
        lock (writing)
            return filling.Length >= MostBytes;
    }

    /// <summary>Returns the lengths of the segment that took them.</summary>
    private (int Before, int After) Fill(List<RowWrite> writes)
    {
        lock (writing)
        {
            if (isBroken)
                throw new IOException("An earlier write to it failed.");

            try
            {
                var before = filling.Length;
                filling.Add(writes, (record, offset) => files!.Store(filling.Number, record, offset));
                return (before, filling.Length);
            }
            catch
            {
                isBroken = true;
                throw;
            }
            finally
            {
                // A record that failed may be in the file all the same. Applying the segment without it rules it out.
                hasFilling = true;
            }
        }
    }

    private void Commit(SqliteStatements database, Action work)
    {
        database.Transact(() =>
        {
            // A commit that was reported to have failed may have held.
            if (hasApplying && SpoolMark.Read(database) != applying.Number)
                applying.ApplyTo(database);
            work();
        });
        hasApplying = isOverdue = false;
    }
}
