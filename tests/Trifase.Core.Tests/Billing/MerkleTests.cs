using System.Security.Cryptography;
using Trifase.Core.Ledger;

namespace Trifase.Core.Tests.Billing;

[Trait("Databases", "One")]
public class MerkleTests
{
    private static readonly byte[][] Leaves = [.. Enumerable.Range(0, 35).Select(number => Merkle.Leaf([(byte)number]))];

    [Fact]
    public void Every_proof_of_every_size_holds_and_none_with_a_wrong_part()
    {
        var edge = new MerkleEdge(0, []);
        foreach (var size in Enumerable.Range(1, Leaves.Length))
        {
            edge.Append(Leaves[size - 1]);
            Assert.Equal(Hash((0, size)), edge.Root);
            for (var index = 0; index < size; index++)
            {
                var inclusion = Merkle.InclusionPath(index, size).ConvertAll(Hash);
                var consistency = Merkle.ConsistencyPath(index + 1, size).ConvertAll(Hash);
                Assert.True(Merkle.Includes(edge.Root, size, Leaves[index], index, inclusion));
                Assert.True(Merkle.Extends(edge.Root, size, Hash((0, index + 1)), index + 1, consistency));
                Assert.False(Merkle.Includes(edge.Root, size, Leaves[index], index + 1, inclusion));
                Assert.False(Merkle.Extends(edge.Root, size, new byte[32], index + 1, consistency));
                Assert.False(Merkle.Extends(new byte[32], size, Hash((0, index + 1)), index + 1, consistency));
            }
        }
    }

    /// <summary>The tree of seven in section 2.1.5.</summary>
    [Fact]
    public void The_paths_are_those_of_rfc_9162()
    {
        Assert.Equal([(2, 3), (0, 2), (4, 7)], Merkle.InclusionPath(3, 7));
        Assert.Equal([(2, 3), (3, 4), (0, 2), (4, 7)], Merkle.ConsistencyPath(3, 7));
        Assert.Equal([(4, 7)], Merkle.ConsistencyPath(4, 7));
        Assert.Equal([(4, 6), (6, 7), (0, 4)], Merkle.ConsistencyPath(6, 7));
    }

    /// <summary>The definition itself.</summary>
    private static byte[] Hash((long From, long Until) range)
    {
        var split = 1;
        while (2 * split < range.Until - range.From)
            split *= 2;
        return range.Until - range.From == 1
            ? SHA256.HashData([0, (byte)range.From])
            : SHA256.HashData([1, .. Hash((range.From, range.From + split)), .. Hash((range.From + split, range.Until))]);
    }
}
