using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core.Trust;

/// <summary>What signs an operator's stations' certificates.</summary>
internal sealed class CertificateAuthority : Row
{
    /// <summary>In PEM: its own certificate, and then any above it.</summary>
    public string Chain { get; set; } = "";

    /// <summary>In PEM, and then by <see cref="SecretBox"/>.</summary>
    public string SealedKey { get; set; } = "";

    public bool IsSupplied { get; set; }
}

/// <param name="Certificate">In PEM, followed by any above it.</param>
/// <param name="PrivateKey">In PEM, without a password.</param>
public sealed record AuthorityInput(string Certificate, string PrivateKey);

/// <param name="Certificate">In PEM, followed by any above it.</param>
/// <param name="Supplied">By the operator, and not made by the server.</param>
public sealed record AuthorityView(string Subject, DateTimeOffset ValidUntil, string Sha256, bool Supplied, string Certificate);

/// <summary>Each operator has one. It is made when it is first needed, unless one was supplied.</summary>
public sealed class CertificateAuthorities(Database database, SecretBox secrets, TimeProvider time)
{
    private const string Kind = "certificate authority";
    private const int Years = 30;

    /// <summary>A station whose clock is behind would take a new certificate for one from the future.</summary>
    private static readonly TimeSpan ClockSlack = TimeSpan.FromDays(1);

    /// <summary>No handshake succeeds with a key on another.</summary>
    private static readonly string?[] TlsCurves = ["1.2.840.10045.3.1.7", "1.3.132.0.34", "1.3.132.0.35"];

    private static readonly Oid ClientAuthentication = new("1.3.6.1.5.5.7.3.2");

    public async Task<AuthorityView> GetAsync(Caller caller)
    {
        caller.Require(Permission.ReadDiagnostics);
        return ViewOf(await EnsureAsync(caller.OperatorId));
    }

    /// <summary>What the one before it has signed stays valid.</summary>
    public Task<AuthorityView> PutAsync(Caller caller, AuthorityInput input) =>
        database.ChangeAsync(caller, Permission.Manage, async change =>
    {
        var chain = Pem.Require(input.Certificate, "certificate");
        if (!chain[0].IsAuthority() || chain[0].ValidUntil() <= change.Now || chain[0].ValidFrom() > change.Now)
            throw ProblemException.Invalid("certificate must be an authority's, and valid now.");
        if (chain.Zip(chain.Skip(1)).Any(pair => pair.First.Issuer != pair.Second.Subject))
            throw ProblemException.Invalid("certificate must be followed only by the authorities above it, in order.");
        using var own = WithKey(Pem.Write(chain), input.PrivateKey)
        ?? throw ProblemException.Invalid("privateKey must be the certificate's RSA or ECDSA key, in PEM form and without a password.");

        var row = await change.Db.Set<CertificateAuthority>().AsTracking().FirstOrDefaultAsync();
        var before = row is null ? null : ViewOf(row) with { Certificate = "" };
        row ??= change.Db.Add(new CertificateAuthority { OperatorId = caller.OperatorId }).Entity;
        (row.Chain, row.SealedKey, row.IsSupplied) = (Pem.Write(chain), secrets.Seal(input.PrivateKey, caller.OperatorId), true);
        change.Record(Kind, caller.OperatorId, before, ViewOf(row) with { Certificate = "" }, "supply");
        return ViewOf(row);
    });

    /// <summary>The top of its chain, which is what a station has to trust.</summary>
    internal async Task<string> RootAsync(string operatorId) => Pem.Write([Pem.Certificates((await EnsureAsync(operatorId)).Chain)[^1]]);

    /// <summary>Of the request only the name and the key count, so the certificate is good for nothing but a client's login.</summary>
    /// <returns>The certificate, and the authorities above it but for a root.</returns>
    internal async Task<X509Certificate2[]> SignAsync(string operatorId, CertificateRequest asked)
    {
        using var rsaKey = asked.PublicKey.GetRSAPublicKey();
        using var curveKey = asked.PublicKey.GetECDsaPublicKey();
        if (!(rsaKey?.KeySize >= 2048 || TlsCurves.Contains(curveKey?.ExportParameters(false).Curve.Oid?.Value)))
            throw ProblemException.Invalid("The request's key must be RSA with at least 2048 bits, or ECDSA on P-256, P-384 or P-521.");

        var (row, now) = (await EnsureAsync(operatorId), time.Now());
        using var own = WithKey(row.Chain, secrets.Open(row.SealedKey, operatorId) ?? "")
            ?? throw ProblemException.Conflict(
                "The authority's key cannot be read. Restore the server's secret key, or supply an authority.");
        if (own.ValidUntil() <= now + ClockSlack)
            throw ProblemException.Conflict("The certificate authority is about to expire, or has. Supply a new one.");

        var request = new CertificateRequest(asked.SubjectName, asked.PublicKey, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(false, false, 0, critical: true));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.DigitalSignature, critical: true));
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([ClientAuthentication], critical: false));
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(asked.PublicKey, critical: false));
        if (own.Extensions.OfType<X509SubjectKeyIdentifierExtension>().FirstOrDefault() is { } keyId)
            request.CertificateExtensions.Add(X509AuthorityKeyIdentifierExtension.CreateFromSubjectKeyIdentifier(keyId));

        await using var db = database.Open(operatorId);
        var until = Clock.Earlier(now.AddDays((await NetworkSettings.OfAsync(db)).CertificateDays), own.ValidUntil());
        using var rsa = own.GetRSAPrivateKey();
        using var curve = own.GetECDsaPrivateKey();
        var signer = rsa is null
            ? X509SignatureGenerator.CreateForECDsa(curve!)
            : X509SignatureGenerator.CreateForRSA(rsa, RSASignaturePadding.Pkcs1);
        return
        [
            request.Create(own.SubjectName, signer, Clock.Later(now - ClockSlack, own.ValidFrom()), until,
                [0x40, .. RandomNumberGenerator.GetBytes(15)]),
            .. Pem.Certificates(row.Chain).Where(above => above.Subject != above.Issuer),
        ];
    }

    private static X509Certificate2? WithKey(string chain, string key)
    {
        try
        {
            var own = X509Certificate2.CreateFromPem(chain, key);
            return own.GetRSAPublicKey() is not null || own.GetECDsaPublicKey() is not null ? own : null;
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            return null;
        }
    }

    private static AuthorityView ViewOf(CertificateAuthority row)
    {
        var own = Pem.Certificates(row.Chain)[0];
        return new(own.Subject, own.ValidUntil(), StationCertificate.FingerprintOf(own.RawData), row.IsSupplied, row.Chain);
    }

    private async Task<CertificateAuthority> EnsureAsync(string operatorId)
    {
        await using var reader = database.Open(operatorId);
        var row = await reader.Set<CertificateAuthority>().FirstOrDefaultAsync();
        if (row is null)
        {
            await database.WriteAsync(operatorId, async db => row = await db.Set<CertificateAuthority>().FirstOrDefaultAsync()
                ?? db.Add(Make(await db.Operators.FirstAsync(one => one.Id == operatorId))).Entity);
        }

        return row!;
    }

    private CertificateAuthority Make(Operator owner)
    {
        var name = new X500DistinguishedNameBuilder();
        name.AddCommonName(Stations.Station.Reported($"stations.{owner.Id}", 64)!);
        name.AddOrganizationName(Stations.Station.Reported(owner.Name, 64) ?? owner.Id);

        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var (request, now) = (new CertificateRequest(name.Build(), key, HashAlgorithmName.SHA256), time.Now());
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority(pathLengthConstraint: 0));
        request.CertificateExtensions.Add(
            new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign | X509KeyUsageFlags.CrlSign, critical: true));
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        using var own = request.CreateSelfSigned(now - ClockSlack, now.AddYears(Years));
        return new()
        {
            OperatorId = owner.Id,
            Chain = Pem.Write([own]),
            SealedKey = secrets.Seal(key.ExportPkcs8PrivateKeyPem(), owner.Id)
        };
    }
}
