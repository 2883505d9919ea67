using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Storage;

/// <summary>Numbers sessions before they are stored, from blocks reserved in the database, so that no number is ever given twice.</summary>
internal sealed class SessionKeys(Database database, CommitQueue commits) : IDisposable
{
    /// <summary>A restart skips what is left of the blocks, so they begin small and double.</summary>
    private const int FirstBlock = 500, LargestBlock = 32_000;

    private readonly SemaphoreSlim turn = new(1, 1);
    private int blockSize = FirstBlock;
    private long last;
    private long blockEnd;

    /// <summary>The end of the next block. It is asked for ahead, since in a rush the database may keep a commit waiting.</summary>
    private Task<long>? reservation;

    public async ValueTask<long> NextAsync()
    {
        await turn.WaitAsync();
        try
        {
            if (last == blockEnd)
                await TakeNextBlockAsync();
            if (blockEnd - last == blockSize / 8)
                (reservation = ReserveAsync(blockSize)).Ignore();
            return ++last;
        }
        finally
        {
            turn.Release();
        }
    }

    public void Dispose() => turn.Dispose();

    private async Task TakeNextBlockAsync()
    {
        (var reserving, reservation) = (reservation is null or { IsFaulted: true } ? ReserveAsync(blockSize) : reservation, null);
        blockEnd = await reserving;
        (last, blockSize) = (blockEnd - blockSize, Math.Min(2 * blockSize, LargestBlock));
    }

    /// <summary>On the thread pool, since the caller's thread may be one that serves sockets.</summary>
    private Task<long> ReserveAsync(int size) => Task.Run(async () =>
    {
        long end = 0;
        await database.GatherAndWriteAsync(commits, Operator.Server, async (db, changes) =>
            end = changes.Edit(await db.Counters.SingleAsync(counter => counter.Name == Counter.SessionKeys)).Value += size);
        return end;
    });
}
