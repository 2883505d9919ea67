using Microsoft.EntityFrameworkCore;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Core.Ledger;

/// <summary>A CDR's salted hash, and the checkpoint that was signed with it. One for each lets a verifier name the very record.</summary>
internal sealed class LedgerEntry : Row
{
    public long Number { get; init; }

    public required byte[] Hash { get; init; }

    public required byte[] Root { get; init; }

    public required byte[] Signature { get; init; }

    public Checkpoint CheckpointOf(string origin) => new(origin, Number, Root, Signature);
}

internal sealed class LedgerNode : Row
{
    /// <summary>The subtree's level in the top byte, and its index below.</summary>
    public long Place { get; init; }

    public required byte[] Hash { get; init; }

    public static long PlaceOf(Subtree subtree) => ((long)subtree.Level << 56) | subtree.Index;

    /// <summary>For each range of leaves, the hashes of its subtrees.</summary>
    public static async Task<List<List<byte[]>>> CoversAsync(TrifaseDb db, List<(long From, long Until)> ranges)
    {
        var covers = ranges.ConvertAll(range => Merkle.Cover(range.From, range.Until).Select(PlaceOf).ToList());
        var places = covers.SelectMany(cover => cover).ToList();
        var hashes = await db.Set<LedgerNode>().Where(row => places.Contains(row.Place))
            .ToDictionaryAsync(row => row.Place, row => row.Hash);
        return covers.ConvertAll(cover => cover.ConvertAll(place => hashes.GetValueOrDefault(place) ?? throw LedgerWriter.Damaged()));
    }
}

/// <summary>An operator has more than one only if the server's secret key was lost.</summary>
internal sealed class SigningKey : LogRow
{
    /// <summary>A <see cref="LedgerKey"/>.</summary>
    public required string PublicKey { get; init; }

    /// <summary>In base64, and then by <see cref="SecretBox"/>.</summary>
    public required string SealedSecret { get; init; }

    /// <summary>Oldest first.</summary>
    public static async Task<List<LedgerKey>> AllAsync(TrifaseDb db) =>
        [.. (await db.Set<SigningKey>().OrderBy(row => row.Key).ToListAsync()).Select(row => LedgerKey.Parse(row.PublicKey))
            .OfType<LedgerKey>()];
}
