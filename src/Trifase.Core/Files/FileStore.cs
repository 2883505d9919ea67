using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Jobs;
using Trifase.Core.Storage;

namespace Trifase.Core.Files;

/// <summary>Part of a file. All but the last are <see cref="FileStore.ChunkBytes"/> long.</summary>
internal sealed class FileChunk : LogRow
{
    public required string FileId { get; init; }

    public int Number { get; init; }

    public required byte[] Bytes { get; init; }
}

internal sealed record StoredFile(string Id, long Size, string Sha256);

/// <param name="Content">It can seek, and is to be read asynchronously.</param>
public sealed record Download(string FileName, Stream Content);

/// <summary>Files are in the database, so that a backup has them and any node can serve them. None is ever whole in memory.</summary>
public sealed class FileStore(Database database, TimeProvider time)
{
    internal const int ChunkBytes = 256 << 10;

    /// <summary>Any path in it is dropped, and whatever a URL, a header or a file system might take for more than a name.</summary>
    internal static string SafeName(string? name, string otherwise) =>
        string.Concat((name ?? "").Split('/', '\\')[^1].TakeLast(100)
            .Select(letter => char.IsAsciiLetterOrDigit(letter) || letter is '.' or '-' ? letter : '_'))
            .Trim('.') is { Length: > 0 } safe ? safe : otherwise;

    internal async Task<StoredFile> SaveAsync(string operatorId, Stream content, long mostBytes, CancellationToken cancellation)
    {
        var (id, size, buffer) = (Guid.NewGuid().ToString("N"), 0L, new byte[ChunkBytes]);
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        try
        {
            while (await content.ReadAtLeastAsync(buffer, ChunkBytes, throwOnEndOfStream: false, cancellation) is > 0 and var count)
            {
                var chunk = new FileChunk { At = time.Now(), FileId = id, Number = (int)(size / ChunkBytes), Bytes = buffer[..count] };
                if ((size += count) > mostBytes)
                    throw new ProblemException(Problem.TooLarge, $"The file is larger than {mostBytes >> 20} MiB.");
                await database.WriteAsync(operatorId, db => db.AddAsync(chunk).AsTask());
                hash.AppendData(chunk.Bytes);
            }
        }
        catch (Exception error) when (!Database.IsFailure(error))
        {
            await DeleteAsync(operatorId, id);
            throw;
        }

        return new(id, size, Convert.ToHexStringLower(hash.GetCurrentHash()));
    }

    internal Stream Open(string operatorId, string id, long size) => new ChunkStream(size, async (number, cancellation) =>
    {
        await using var db = database.Open(operatorId);
        return await db.Set<FileChunk>().Where(chunk => chunk.FileId == id && chunk.Number == number).Select(chunk => chunk.Bytes)
            .FirstOrDefaultAsync(cancellation) ?? throw new IOException();
    });

    internal async Task DeleteAsync(string operatorId, string id)
    {
        for (var deleted = 1; deleted > 0;)
        {
            await database.WriteAsync(operatorId, async db =>
                deleted = await db.Set<FileChunk>().Where(chunk => chunk.FileId == id).OrderBy(chunk => chunk.Number).Take(4)
                    .ExecuteDeleteAsync());
        }
    }

    /// <summary>Deletes those that nothing refers to, and that cannot still be on their way in.</summary>
    internal async Task PurgeAsync(string operatorId, CancellationToken stopping)
    {
        await using var db = database.Open(operatorId);
        var cutoff = time.Now().AddDays(-1);
        var stray = db.Set<FileChunk>().Where(chunk => chunk.At < cutoff).Select(chunk => chunk.FileId).Distinct()
            .Where(id => !db.Set<FirmwareImage>().Any(image => image.FileId == id) && !db.Set<JobStep>().Any(step => step.FileId == id));
        foreach (var id in await stray.ToListAsync(stopping))
            await DeleteAsync(operatorId, id);
    }
}
