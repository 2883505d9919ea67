using System.Buffers;
using System.Collections.Concurrent;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Monitoring;

/// <summary>
/// Keeps stations' raw messages, without secrets. A trace is a diagnostic aid: no answer waits for it, and a crash or an outage of
/// the database costs its last seconds.
/// </summary>
public sealed class TraceRecorder(Database database, CommitQueue commits, ServerOptions options, TimeProvider time)
{
    private const int ChunkBytes = 15 << 10;
    private const int MostMessageBytes = 64 << 10;
    private const long MostBytesWaiting = 32 << 20;

    private readonly ConcurrentDictionary<long, Buffer> buffers = [];
    private long bytesWaiting;

    public void Record(string operatorId, long stationKey, TraceDirection direction, ReadOnlyMemory<byte> message)
    {
        if (options.TraceRetention == TimeSpan.Zero)
            return;

        var entry = new TraceEntry(time.GetUtcNow(), direction, Shorten(WithoutSecrets(message)));
        var buffer = buffers.GetOrAdd(stationKey, static (key, owner) => new(owner, key), operatorId);
        lock (buffer)
        {
            buffer.Append(entry);
            if (buffer.Written.Length >= ChunkBytes)
                Store(buffer);
        }
    }

    /// <param name="stationKey">Null for all stations.</param>
    internal Task FlushAsync(long? stationKey = null)
    {
        Task Flush(Buffer buffer)
        {
            lock (buffer)
                return buffer.Written.IsEmpty ? buffer.LastStore : Store(buffer);
        }

        return stationKey is not { } key ? Task.WhenAll(buffers.Select(pair => Flush(pair.Value)))
            : buffers.TryGetValue(key, out var own) ? Flush(own)
            : Task.CompletedTask;
    }

    /// <summary>Cuts back the traces that have grown much since they were last cut.</summary>
    internal async Task TrimBusyAsync()
    {
        foreach (var (key, buffer) in buffers.Where(pair => pair.Value.StoredSinceTrim > options.TraceBytesPerStation / 4))
        {
            await TrimAsync(buffer.OperatorId, key);
            lock (buffer)
                buffer.StoredSinceTrim = 0;
        }
    }

    /// <summary>Drops what is too old or over a station's share, in steps that keep the writer free for stations.</summary>
    internal async Task PurgeAsync(CancellationToken stopping)
    {
        await database.PurgeAsync<TraceChunk>(time.Now() - options.TraceRetention, stopping);

        await using var db = database.Open(Operator.Server);
        var oversized = db.OfAllOperators<TraceChunk>().GroupBy(chunk => chunk.StationKey)
            .Where(chunks => chunks.Sum(chunk => (long)chunk.Size) > options.TraceBytesPerStation).Select(chunks => chunks.Key);
        var stations = await db.OfAllOperators<Stations.Station>()
            .Where(row => oversized.Contains(row.Key))
            .ToListAsync(CancellationToken.None);
        foreach (var station in stations)
            await TrimAsync(station.OperatorId, station.Key);
    }

    private static ReadOnlyMemory<byte> WithoutSecrets(ReadOnlyMemory<byte> message)
    {
        var characters = ArrayPool<char>.Shared.Rent(message.Length);
        var mayHoldSecret = Redaction.MayHoldSecret(characters.AsSpan(0, Encoding.Latin1.GetChars(message.Span, characters)));
        ArrayPool<char>.Shared.Return(characters);
        if (!mayHoldSecret)
            return message;

        var text = Encoding.UTF8.GetString(message.Span);
        return Redaction.WithoutSecrets(text) is var clean && clean != text ? Encoding.UTF8.GetBytes(clean) : message;
    }

    private static ReadOnlyMemory<byte> Shorten(ReadOnlyMemory<byte> message) => message.Length <= MostMessageBytes
        ? message
        : (byte[])[.. message.Span[..MostMessageBytes], .. Encoding.UTF8.GetBytes($"… ({message.Length} bytes in all)")];

    private async Task TrimAsync(string operatorId, long stationKey)
    {
        await using var reader = database.Open(operatorId);
        long total = 0;
        var sizes = await reader.TraceChunks.Where(chunk => chunk.StationKey == stationKey)
            .OrderByDescending(chunk => chunk.Key).Select(chunk => new { chunk.Key, chunk.Size }).ToListAsync();
        if (sizes.Find(chunk => (total += chunk.Size) > options.TraceBytesPerStation) is { Key: var last })
        {
            await database.WriteAsync(operatorId, db =>
                db.TraceChunks.Where(chunk => chunk.StationKey == stationKey && chunk.Key <= last).ExecuteDeleteAsync());
        }
    }

    private Task Store(Buffer buffer)
    {
        // A flood that outruns the trimming, or the database, is not kept.
        if (buffer.StoredSinceTrim <= options.TraceBytesPerStation && Interlocked.Read(ref bytesWaiting) <= MostBytesWaiting)
        {
            var chunk = new TraceChunk { StationKey = buffer.StationKey, At = buffer.LastAt };
            chunk.Fill(buffer.Written);
            buffer.StoredSinceTrim += chunk.Size;
            buffer.LastStore = CommitAsync(buffer.OperatorId, chunk);
        }

        buffer.Clear();
        return buffer.LastStore;
    }

    private async Task CommitAsync(string operatorId, TraceChunk chunk)
    {
        var changes = new ChangeSet(operatorId);
        changes.Add(chunk);
        Interlocked.Add(ref bytesWaiting, chunk.Size);

        // The commit queue reports an outage itself.
        await commits.CommitAsync(changes).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Interlocked.Add(ref bytesWaiting, -chunk.Size);
    }

    /// <summary>Pooled, because messages that were kept as objects for seconds would be copied by every collection.</summary>
    private sealed class Buffer(string operatorId, long stationKey)
    {
        private byte[] bytes = [];
        private int length;

        public string OperatorId { get; } = operatorId;

        public long StationKey { get; } = stationKey;

        public ReadOnlySpan<byte> Written => bytes.AsSpan(0, length);

        public DateTimeOffset LastAt { get; private set; }

        public long StoredSinceTrim { get; set; }

        public Task LastStore { get; set; } = Task.CompletedTask;

        public void Append(TraceEntry entry)
        {
            if (length + TraceChunk.HeaderLength + entry.Bytes.Length is var needed && needed > bytes.Length)
            {
                var larger = ArrayPool<byte>.Shared.Rent(Math.Max(needed, bytes.Length == 0 ? 1024 : ChunkBytes));
                Written.CopyTo(larger);
                ArrayPool<byte>.Shared.Return(bytes);
                bytes = larger;
            }

            length += TraceChunk.Write(entry, bytes.AsSpan(length));
            LastAt = entry.At;
        }

        public void Clear()
        {
            ArrayPool<byte>.Shared.Return(bytes);
            (bytes, length) = ([], 0);
        }
    }
}
