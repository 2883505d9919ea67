using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Org.BouncyCastle.Crypto.Digests;
using Org.BouncyCastle.Crypto.Engines;
using Org.BouncyCastle.Crypto.Signers;
using Trifase.Core.Trust;

namespace Trifase.Core.Files;

/// <summary>As the charger's maker has given it. The names of its properties are a stored format.</summary>
/// <param name="Signature">In base64: RSA-PSS, RSA or ECDSA, over the image's SHA-256.</param>
/// <param name="Certificate">The signer's, in PEM.</param>
[GenerateSerializer, Immutable]
public sealed record FirmwareSignature(string Signature, string Certificate)
{
    /// <summary>OCPP's limits.</summary>
    private const int LongestSignature = 800, LongestCertificate = 5500;

    /// <summary>
    /// A station finds a wrong one only once it has fetched the image. Whether the signer is to be trusted is for it to say.
    /// </summary>
    internal FirmwareSignature Checked(string sha256)
    {
        var (chain, bytes) = (Pem.Require(Certificate, "certificate"), new byte[Signature.Length]);
        if (!Convert.TryFromBase64String(Signature, bytes, out var length)
            || !Signs(chain[0], Convert.FromHexString(sha256), bytes[..length]))
            throw ProblemException.Invalid(
                "signature must be in base64, and made for this image with the certificate's key in a supported way.");

        return new(
            Check.RequiredText(Convert.ToBase64String(bytes, 0, length), "signature", LongestSignature),
            Check.RequiredText(Pem.Write(chain), "certificate", LongestCertificate));
    }

    private static bool Signs(X509Certificate2 signer, byte[] hash, byte[] signature)
    {
        using var rsa = signer.GetRSAPublicKey();
        using var curve = signer.GetECDsaPublicKey();
        if (rsa is null)
            return curve is not null && Enum.GetValues<DSASignatureFormat>().Any(format => curve.VerifyHash(hash, signature, format));

        // OpenSSL before 3.1 takes the longest salt that fits, and .NET knows only one as long as the hash.
        var longSalted = PssSigner.CreateRawSigner(
            new RsaEngine(), new Sha256Digest(), new Sha256Digest(), (rsa.KeySize + 6) / 8 - hash.Length - 2, PssSigner.TrailerImplicit);
        longSalted.Init(forSigning: false, new Org.BouncyCastle.X509.X509Certificate(signer.RawData).GetPublicKey());
        longSalted.BlockUpdate(hash);
        return rsa.VerifyHash(hash, signature, HashAlgorithmName.SHA256, RSASignaturePadding.Pss)
            || rsa.VerifyHash(hash, signature, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1)
            || (signature.Length == (rsa.KeySize + 7) / 8 && signature.AsSpan().SequenceCompareTo(rsa.ExportParameters(false).Modulus) < 0
                && signature.AsSpan(..^1).ContainsAnyExcept((byte)0) && longSalted.VerifySignature(signature));
    }
}
