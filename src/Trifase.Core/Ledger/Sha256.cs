using System.Security.Cryptography;

namespace Trifase.Core.Ledger;

/// <summary>A CDR takes a dozen short hashes, and setting one up anew costs more than working it out.</summary>
internal static class Sha256
{
    [ThreadStatic]
    private static IncrementalHash? threadHash;

    public static byte[] Of(ReadOnlySpan<byte> bytes)
    {
        var hash = threadHash ??= IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(bytes);
        return hash.GetHashAndReset();
    }
}
