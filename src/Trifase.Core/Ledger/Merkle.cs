using System.Numerics;

namespace Trifase.Core.Ledger;

/// <summary>The leaves from a multiple of 2^level on, and that many of them. Its hash never changes.</summary>
public readonly record struct Subtree(int Level, long Index);

/// <summary>The tree of RFC 9162, section 2.1. A proof is given as ranges of leaves, each made of a few whole subtrees.</summary>
public static class Merkle
{
    private static readonly byte[] OfNoLeaves = Sha256.Of([]);

    public static byte[] Leaf(ReadOnlySpan<byte> entry) => Sha256.Of([0, .. entry]);

    public static byte[] Node(byte[] left, byte[] right) => Sha256.Of([1, .. left, .. right]);

    /// <summary>From left to right.</summary>
    public static IEnumerable<Subtree> Cover(long from, long until)
    {
        while (from < until)
        {
            var level = BitOperations.Log2((ulong)(until - from));
            yield return new(level, from >> level);
            from += 1L << level;
        }
    }

    /// <summary>The hash of a range, from those of its <see cref="Cover"/>.</summary>
    public static byte[] Join(IEnumerable<byte[]> subtrees) =>
        subtrees.Reverse().DefaultIfEmpty(OfNoLeaves).Aggregate((right, left) => Node(left, right));

    public static List<(long From, long Until)> InclusionPath(long index, long size) => Descend(index, size, stopsAtEdge: false).Path;

    public static List<(long From, long Until)> ConsistencyPath(long older, long size)
    {
        var (path, last) = Descend(older - 1, size, stopsAtEdge: true);
        return last.From == 0 ? path : [last, .. path];
    }

    public static bool Includes(byte[] root, long size, byte[] leaf, long index, IReadOnlyList<byte[]> proof) =>
        index >= 0 && index < size && InclusionPath(index, size) is var path && path.Count == proof.Count
        && path.Zip(proof).Aggregate(leaf, (hash, step) => step.First.From > index ? Node(hash, step.Second) : Node(step.Second, hash))
            .SequenceEqual(root);

    public static bool Extends(byte[] root, long size, byte[] olderRoot, long older, IReadOnlyList<byte[]> proof)
    {
        if (older < 1 || older > size || ConsistencyPath(older, size).Count != proof.Count)
            return false;
        var (path, last) = Descend(older - 1, size, stopsAtEdge: true);
        var first = last.From == 0 ? olderRoot : proof[0];
        var (before, now) = (first, first);
        foreach (var (range, hash) in path.Zip(proof.Skip(proof.Count - path.Count)))
            (before, now) = range.From >= older ? (before, Node(now, hash)) : (Node(hash, before), Node(hash, now));
        return before.SequenceEqual(olderRoot) && now.SequenceEqual(root);
    }

    /// <summary>The siblings on the way to a leaf, the lowest first, and the range at which the way ends.</summary>
    /// <param name="stopsAtEdge">It ends at the first range of which the leaf is the last.</param>
    private static (List<(long From, long Until)> Path, (long From, long Until) Last) Descend(long index, long size, bool stopsAtEdge)
    {
        var (path, from, until) = (new List<(long, long)>(), 0L, size);
        while (until - from > 1 && !(stopsAtEdge && until == index + 1))
        {
            var middle = from + (1L << BitOperations.Log2((ulong)(until - from - 1)));
            path.Insert(0, index < middle ? (middle, until) : (from, middle));
            (from, until) = index < middle ? (from, middle) : (middle, until);
        }

        return (path, (from, until));
    }
}

/// <summary>The right edge of a tree, which is all that it takes to append to it.</summary>
/// <param name="subtrees">The hashes of the <see cref="Merkle.Cover"/> of its leaves.</param>
public sealed class MerkleEdge(long size, List<byte[]> subtrees)
{
    public long Size { get; private set; } = size;

    public byte[] Root => Merkle.Join(subtrees);

    /// <returns>The subtrees that are thereby complete, the leaf first.</returns>
    public List<(Subtree Place, byte[] Hash)> Append(byte[] leaf)
    {
        List<(Subtree Place, byte[] Hash)> completed = [(new(0, Size++), leaf)];
        while (completed[^1] is var ((level, index), hash) && index % 2 == 1)
        {
            completed.Add((new(level + 1, index / 2), Merkle.Node(subtrees[^1], hash)));
            subtrees.RemoveAt(subtrees.Count - 1);
        }

        subtrees.Add(completed[^1].Hash);
        return completed;
    }
}
