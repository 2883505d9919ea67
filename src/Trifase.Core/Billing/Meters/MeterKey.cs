using System.Security.Cryptography;
using System.Text;
using Org.BouncyCastle.Asn1.X9;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Crypto.Signers;
using Org.BouncyCastle.Math;
using Org.BouncyCastle.Security;

namespace Trifase.Core.Billing;

/// <summary>A meter's public key: a SubjectPublicKeyInfo, or a bare point whose curve the record names.</summary>
public sealed class MeterKey
{
    private static readonly string[] Curves =
        ["secp192k1", "secp192r1", "secp256k1", "secp256r1", "secp384r1", "brainpoolP256r1", "brainpoolP384r1"];

    private readonly byte[] bytes;

    private MeterKey(byte[] bytes) => this.bytes = bytes;

    /// <summary>In hex or base64, as PEM, or as OCPP 2.x carries it. Null if it is no key on one of OCMF's curves.</summary>
    public static MeterKey? Parse(string text)
    {
        var plain = PemEncoding.TryFind(text, out var pem) ? text[pem.Base64Data] : text.Trim();
        if (plain.Split(':', 4) is ["oca", _, _, var printed])
            return Parse(printed);
        var hex = string.Concat((plain.StartsWith("0x", StringComparison.Ordinal) ? plain[2..] : plain)
            .Where(letter => !char.IsWhiteSpace(letter) && letter is not (':' or '-')));
        return (Encodings.FromHex(hex) ?? Encodings.FromBase64(plain)) is not { } decoded ? null
            : decoded.AsSpan().StartsWith("oca:"u8) ? Parse(Encoding.ASCII.GetString(decoded))
            : new MeterKey(decoded) is var key && Array.Exists(Curves, curve => key.On(curve) is not null) ? key
            : null;
    }

    public override string ToString() => Convert.ToHexString(bytes);

    /// <summary>The hash is SHA-256 on every curve.</summary>
    public bool HasSigned(SignedRecord record)
    {
        var named = record.Algorithm.Replace("brainpoolP", "brainpool", StringComparison.OrdinalIgnoreCase);
        var curve = Array.Find(Curves, one => named.Equals($"ECDSA-{one.Replace("P", "")}-SHA256", StringComparison.OrdinalIgnoreCase));
        if (curve is null || On(curve) is not { } key)
            return false;
        var signer = new ECDsaSigner();
        signer.Init(forSigning: false, key);
        return Readings(record.Signature).Any(pair => signer.VerifySignature(SHA256.HashData(record.Payload), pair.R, pair.S));
    }

    /// <summary>As DER, without minding a needless zero or a missing one, and as the two numbers side by side.</summary>
    private static IEnumerable<(BigInteger R, BigInteger S)> Readings(byte[] signature)
    {
        if (signature is [0x30, _, 0x02, var length, .. var rest] && rest.Length > length
            && rest[length..] is [0x02, var second, .. var tail] && tail.Length >= second)
        {
            yield return (new(1, rest[..length]), new(1, tail[..second]));
        }

        yield return (new(1, signature[..(signature.Length / 2)]), new(1, signature[(signature.Length / 2)..]));
    }

    private ECPublicKeyParameters? On(string curveName)
    {
        var curve = ECNamedCurveTable.GetByName(curveName);
        var size = curve.Curve.FieldElementEncodingLength;
        try
        {
            if (bytes.Length == 2 * size || bytes.Length == 2 * size + 1)
                return new(curve.Curve.DecodePoint(bytes.Length % 2 == 0 ? [4, .. bytes] : bytes), new ECDomainParameters(curve));
            return PublicKeyFactory.CreateKey(bytes) is ECPublicKeyParameters key && key.Parameters.Curve.Equals(curve.Curve) ? key : null;
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The library throws a dozen kinds for bytes that are no key.
            return null;
        }
    }
}

internal static class Encodings
{
    public static byte[]? FromHex(string text) =>
        text.Length > 0 && text.Length % 2 == 0 && text.All(char.IsAsciiHexDigit) ? Convert.FromHexString(text) : null;

    public static byte[]? FromBase64(string text) =>
        text.Length > 0 && System.Buffers.Text.Base64.IsValid(text) ? Convert.FromBase64String(text) : null;
}
