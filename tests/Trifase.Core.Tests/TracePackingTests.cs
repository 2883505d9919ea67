using Trifase.Core.Monitoring;

namespace Trifase.Core.Tests;

[Trait("Databases", "One")]
public class TracePackingTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(8191)]
    [InlineData(8192)]
    [InlineData(300_000)]
    public void A_chunk_of_any_size_comes_back_whether_or_not_it_can_be_compressed(int length)
    {
        var (noise, repeats) = (new byte[length], new byte[length]);
        new Random(length).NextBytes(noise);
        Array.Fill(repeats, (byte)'a');

        Assert.Equal(noise, TracePacking.Unpack(TracePacking.Pack(noise)));
        Assert.Equal(repeats, TracePacking.Unpack(TracePacking.Pack(repeats)));
        Assert.InRange(TracePacking.Pack(repeats).Length, 1, 20 + length / 100);
    }

    /// <summary>The releases' databases hold only small chunks. This is a frame of one block that repeats a byte (RFC 8878).</summary>
    [Fact]
    public void A_stored_Zstandard_frame_is_read() =>
        Assert.Equal("aaaaa"u8.ToArray(), TracePacking.Unpack(Convert.FromHexString("28B52FFD" + "2005" + "2B0000" + "61")));
}
