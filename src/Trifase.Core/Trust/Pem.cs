using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Trifase.Core.Trust;

/// <summary>Reads certificates as people paste them and stations send them.</summary>
public static class Pem
{
    private const int MostCharacters = 100_000;

    /// <summary>With or without its line breaks, and a lone one also without its armour. Empty if any cannot be read.</summary>
    public static X509Certificate2Collection Certificates(string? text)
    {
        var found = new X509Certificate2Collection();
        try
        {
            if (text is null or { Length: > MostCharacters })
                return [];
            found.ImportFromPem(Armoured(text, "CERTIFICATE"));
            return found;
        }
        catch (CryptographicException)
        {
            return [];
        }
    }

    /// <summary>At least one.</summary>
    internal static X509Certificate2Collection Require(string? text, string field) => Certificates(text) is [_, ..] found
        ? found
        : throw ProblemException.Invalid($"{field} must be a certificate in PEM form.");

    /// <summary>Null unless it is signed by its own key.</summary>
    internal static CertificateRequest? Request(string text)
    {
        try
        {
            return CertificateRequest.LoadSigningRequestPem(
                Armoured(text, "CERTIFICATE REQUEST").Replace("NEW CERTIFICATE REQUEST", "CERTIFICATE REQUEST"), HashAlgorithmName.SHA256);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    internal static string Write(IEnumerable<X509Certificate2> certificates) =>
        string.Concat(certificates.Select(certificate => $"{certificate.ExportCertificatePem()}\n"));

    internal static string? CommonName(this X500DistinguishedName name) => name.EnumerateRelativeDistinguishedNames()
        .FirstOrDefault(part => !part.HasMultipleElements && part.GetSingleElementType().Value == "2.5.4.3")?.GetSingleElementValue()
        ?.Replace("\0", "");

    internal static bool IsAuthority(this X509Certificate2 certificate) =>
        certificate.Extensions.OfType<X509BasicConstraintsExtension>().Any(constraints => constraints.CertificateAuthority);

    internal static DateTimeOffset ValidFrom(this X509Certificate2 certificate) => certificate.NotBefore.ToUniversalTime();

    internal static DateTimeOffset ValidUntil(this X509Certificate2 certificate) => certificate.NotAfter.ToUniversalTime();

    // Some stations escape their line breaks twice, and a field of one line drops them.
    private static string Armoured(string text, string label) => text.Replace("\\r", "").Replace("\\n", "\n") is var plain
        && plain.Contains("-----BEGIN", StringComparison.Ordinal)
            ? plain.Trim('\uFEFF').Replace("----------", "-----\n-----")
            : $"-----BEGIN {label}-----\n{plain}\n-----END {label}-----";
}
