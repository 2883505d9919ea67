using System.IO.Hashing;
using System.Text;

namespace Trifase.Core.Storage;

/// <summary>Finds a repeated message by its content, since stations reuse message ids and also change them on a retry.</summary>
internal static class Fingerprint
{
    public static long Of(FormattableString content) => Of(Encoding.UTF8.GetBytes(FormattableString.Invariant(content)));

    public static long Of(ReadOnlySpan<byte> content, int seed = 0) => unchecked((long)XxHash3.HashToUInt64(content, seed));
}
