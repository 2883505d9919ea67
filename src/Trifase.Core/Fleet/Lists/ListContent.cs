using System.IO.Compression;
using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Commands;
using Trifase.Core.Storage;

namespace Trifase.Core.Fleet;

/// <summary>A whole local list.</summary>
/// <param name="leftOut">The valid tokens that did not fit.</param>
internal sealed class ListContent(ListEntry[] entries, string[] leftOut)
{
    private readonly Lazy<(long Digest, byte[] Packed)> stored = new(() => Pack(entries));
    private int timesStored;

    public ListEntry[] Entries => entries;

    public string[] LeftOut => leftOut;

    public long Digest => stored.Value.Digest;

    public static ListEntry[] Unpack(StoredList list)
    {
        using var json = new BrotliStream(new MemoryStream(list.Entries), CompressionMode.Decompress);
        return JsonSerializer.Deserialize<ListEntry[]>(json, Documents.Options)!;
    }

    /// <summary>Null after the first time, since thousands of stations may get this same list.</summary>
    public StoredList? ToStoreOnce() =>
        Interlocked.Increment(ref timesStored) > 1 ? null : new() { Digest = Digest, Entries = stored.Value.Packed };

    /// <summary>Removals come first, as they make the room for the rest.</summary>
    public ListEntry[] ChangesFrom(ListEntry[] held) =>
    [
        .. held.ExceptBy(entries.Select(Identity), Identity).Select(gone => new ListEntry(gone.Token, gone.Type, Verdict: null)),
        .. entries.Except(held),
    ];

    private static (string, Drivers.TokenType) Identity(ListEntry entry) => (entry.Token, entry.Type);

    private static (long, byte[]) Pack(ListEntry[] entries)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(entries, Documents.Options);
        using var packed = new MemoryStream();
        using (var packer = new BrotliStream(packed, CompressionLevel.Fastest))
            packer.Write(json);
        return (Fingerprint.Of(json), packed.ToArray());
    }
}

/// <summary>A list that some station holds, from which differences are worked out. Without it, the whole list is sent.</summary>
internal sealed class StoredList : Row
{
    public long Digest { get; init; }

    /// <summary>JSON, compressed with Brotli.</summary>
    public required byte[] Entries { get; init; }
}

internal sealed class ListState : SyncState
{
    /// <summary>The station may hold entries of ours. A list that we never wrote is left alone.</summary>
    public bool IsInUse { get; set; }

    public bool IsUnsupported { get; set; }

    public int? Version { get; set; }

    /// <summary>Of what it holds; null if that is unknown.</summary>
    public long? Digest { get; set; }

    public int Entries { get; set; }

    public int? Capacity { get; set; }

    public int? PartLength { get; set; }

    public bool? WorksOffline { get; set; }

    public int LeftOut { get; set; }

    /// <summary>The first few, as JSON.</summary>
    public string? LeftOutTokens { get; set; }

    /// <summary>Has the station sent its whole list again.</summary>
    public static Task ForgetAsync(TrifaseDb db, long stationKey, DateTimeOffset now) => db.Set<ListState>()
        .Where(state => state.StationKey == stationKey).ExecuteUpdateAsync(set => set
            .SetProperty(state => state.Digest, (long?)null).SetProperty(state => state.Revision, 0)
            .SetProperty(state => state.DueAt, now));
}
