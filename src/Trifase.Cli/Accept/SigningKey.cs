using System.Security.Cryptography;
using Trifase.Acceptance.Results;
using Trifase.Cli.Serve;
using Trifase.Core;

namespace Trifase.Cli.Accept;

/// <summary>The tester's key. One that is there is read before the tests, and a missing one is made only for a certificate.</summary>
internal sealed class SigningKey(string file) : IDisposable
{
    private ECDsa? key = File.Exists(file) ? UserFile.Read(file, Read) : null;

    public ECDsa Get()
    {
        if (key is null)
        {
            using var made = CompatibilityCertificate.NewKey();
            SecretKeys.Create(Path.GetFullPath(file), made.ExportPkcs8PrivateKeyPem());
        }

        return key ??= UserFile.Read(file, Read);
    }

    public void Dispose() => key?.Dispose();

    private static ECDsa Read(byte[] pem)
    {
        var read = ECDsa.Create();
        try
        {
            read.ImportFromPem(System.Text.Encoding.UTF8.GetString(pem));
            if (read.ExportParameters(includePrivateParameters: true).Curve.Oid.Value == ECCurve.NamedCurves.nistP256.Oid.Value)
                return read;
        }
        catch (Exception error) when (error is ArgumentException or CryptographicException)
        {
            // The message below says all that can be done about it.
        }

        read.Dispose();
        throw ProblemException.Invalid("It is not a private P-256 key in PEM form, without a password.");
    }
}
