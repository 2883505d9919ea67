using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Billing;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;
using Trifase.Core.Trust;

namespace Trifase.Core.Ledger;

/// <summary>Appends to an operator's ledger, within one of its transactions.</summary>
internal sealed class LedgerWriter(ChangeSet changes, MerkleEdge edge, LedgerKey key, byte[] secret)
{
    public long Size => edge.Size;

    public static ProblemException Damaged() => ProblemException.Conflict("The ledger is damaged. Restore it from a backup.");

    /// <exception cref="ProblemException">It is not as it was last signed. To sign on would vouch for whoever has changed it.</exception>
    public static async Task<LedgerWriter> OpenAsync(TrifaseDb db, ChangeSet changes, SecretBox secrets, DateTimeOffset now)
    {
        var last = await db.Set<LedgerEntry>().OrderByDescending(row => row.Number).FirstOrDefaultAsync();
        var size = last?.Number ?? 0;
        var edge = new MerkleEdge(size, (await LedgerNode.CoversAsync(db, [(0, size)]))[0]);
        var keys = await SigningKey.AllAsync(db);
        if ((last is not null && !(last.Root.SequenceEqual(edge.Root) && keys.Exists(key => key.HasSigned(last.CheckpointOf(key.Origin)))))
            || await db.Set<Cdr>().AnyAsync(row => row.Number > size))
        {
            throw Damaged();
        }

        var (key, secret) = await EnsureKeyAsync(db, changes, secrets, keys.FirstOrDefault()?.Origin, now);
        return new(changes, edge, key, secret);
    }

    public void Append(byte[] hash)
    {
        foreach (var (subtree, node) in edge.Append(Merkle.Leaf(hash)))
            changes.Add(new LedgerNode { Place = LedgerNode.PlaceOf(subtree), Hash = node });
        var signed = key.Sign(secret, edge.Size, edge.Root);
        changes.Add(new LedgerEntry { Number = signed.Size, Hash = hash, Root = signed.Root, Signature = signed.Signature });
    }

    private static async Task<(LedgerKey, byte[])> EnsureKeyAsync(
        TrifaseDb db, ChangeSet changes, SecretBox secrets, string? origin, DateTimeOffset now)
    {
        var owner = $"ledger/{db.OperatorId}";
        origin ??= $"trifase/{db.OperatorId}/{RandomNumberGenerator.GetHexString(8, lowercase: true)}";
        var stored = await db.Set<SigningKey>().OrderBy(row => row.Key).Select(row => row.SealedSecret).ToListAsync();
        var opened = stored.Select(box => secrets.Open(box, owner)).FirstOrDefault(text => text is not null);
        var secret = opened is null ? RandomNumberGenerator.GetBytes(32) : Convert.FromBase64String(opened);
        var key = LedgerKey.Of(origin, secret);
        if (opened is null)
        {
            changes.Add(
                new SigningKey { At = now, PublicKey = $"{key}", SealedSecret = secrets.Seal(Convert.ToBase64String(secret), owner) });
        }

        return (key, secret);
    }
}
