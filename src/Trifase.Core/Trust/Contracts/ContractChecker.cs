using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.EntityFrameworkCore;
using Org.BouncyCastle.Asn1.Oiw;
using Org.BouncyCastle.Asn1.X509;
using Org.BouncyCastle.Ocsp;
using Trifase.Core.Access;
using Trifase.Core.Drivers;
using Trifase.Core.Storage;
using Certificate = Org.BouncyCastle.X509.X509Certificate;

namespace Trifase.Core.Trust;

public enum ContractStatus
{
    Valid,

    /// <summary>All holds but that its issuer could not be asked about it, which the operator lets pass.</summary>
    Unchecked,
    Unconfirmed,
    Revoked,
    Expired,
    Untrusted,
    BadSignature,
    OtherContract,
}

/// <summary>Plug and Charge: whether a vehicle's contract certificate holds. Its eMAID is then judged as any token is.</summary>
public sealed class ContractChecker(Database database, OcspClient ocsp, TimeProvider time)
{
    /// <summary>ISO 15118 allows a contract and two authorities below the root.</summary>
    private const int LongestChain = 4;

    /// <summary>For a station that leaves the whole check to us.</summary>
    /// <param name="chain">In PEM, the contract's own certificate first.</param>
    public async Task<ContractStatus> CheckAsync(string operatorId, string emaid, string chain)
    {
        var ((authorities, isStrict), given) = (await TermsAsync(operatorId), Pem.Certificates(chain));
        if (given.FirstOrDefault(certificate => !certificate.IsAuthority()) is not { } contract || given.Count > LongestChain + 1)
            return ContractStatus.Untrusted;

        using var builder = new X509Chain();
        var policy = builder.ChainPolicy;
        policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        policy.RevocationMode = X509RevocationMode.NoCheck;
        policy.DisableCertificateDownloads = true;
        (policy.VerificationTime, policy.VerificationTimeIgnored) = (time.GetUtcNow().UtcDateTime, false);
        policy.CustomTrustStore.AddRange(authorities);
        policy.ExtraStore.AddRange(given);
        if (FaultOf(builder, contract) is { } fault)
            return fault;
        if (TokenAlias.Of(contract.SubjectName.CommonName() ?? "") is var named && (named.Length == 0 || named != TokenAlias.Of(emaid)))
            return ContractStatus.OtherContract;

        var path = builder.ChainElements.Select(element => element.Certificate).ToList();
        return Conclude(await Task.WhenAll(path.Zip(path.Skip(1), (own, issuer) => RevocationOfAsync(own, new(issuer.RawData)))), isStrict);
    }

    /// <summary>For a station that has checked the chain against roots of its own, and names its certificates.</summary>
    public async Task<ContractStatus> CheckAsync(string operatorId, IReadOnlyList<RevocationQuery> queries)
    {
        var (authorities, isStrict) = await TermsAsync(operatorId);
        var (known, ids) = (Convert(authorities), queries.Select(query => query.Hash.ToOcsp()).ToList());
        if (queries.Count > LongestChain || (known is [_, ..] && !ids.Exists(id => id is not null && known.Exists(id.MatchesIssuer))))
            return ContractStatus.Untrusted;

        return Conclude(
            await Task.WhenAll(ids.Zip(queries, async (id, query) =>
                id is null ? Revocation.Failed : (await ocsp.AskAsync(id, query.ResponderUrl, known)).Status)),
            isStrict);
    }

    /// <summary>For a station that asks about one certificate.</summary>
    public async Task<(Revocation Status, DateTimeOffset? NextUpdate)> AskAsync(string operatorId, RevocationQuery query) =>
        query.Hash.ToOcsp() is { } id
            ? await ocsp.AskAsync(id, query.ResponderUrl, Convert((await TermsAsync(operatorId)).Authorities))
            : default;

    private static List<Certificate> Convert(X509Certificate2Collection certificates) =>
        [.. certificates.Select(one => new Certificate(one.RawData))];

    private static ContractStatus? FaultOf(X509Chain builder, X509Certificate2 contract)
    {
        try
        {
            if (builder.Build(contract))
                return null;
        }
        catch (CryptographicException)
        {
            return ContractStatus.Untrusted;
        }

        var faults = builder.ChainStatus.Aggregate(X509ChainStatusFlags.NoError, (all, one) => all | one.Status);
        return faults == X509ChainStatusFlags.NotTimeValid ? ContractStatus.Expired
            : faults.HasFlag(X509ChainStatusFlags.NotSignatureValid) ? ContractStatus.BadSignature
            : ContractStatus.Untrusted;
    }

    private static ContractStatus Conclude(Revocation[] answers, bool isStrict) =>
        answers.Contains(Revocation.Revoked) ? ContractStatus.Revoked
        : Array.TrueForAll(answers, answer => answer == Revocation.Good) ? ContractStatus.Valid
        : isStrict ? ContractStatus.Unconfirmed
        : ContractStatus.Unchecked;

    /// <summary>A certificate that names no responder has none to ask.</summary>
    private async Task<Revocation> RevocationOfAsync(X509Certificate2 own, Certificate issuer)
    {
        if (own.Extensions.OfType<X509AuthorityInformationAccessExtension>().FirstOrDefault()?.EnumerateOcspUris()
            .FirstOrDefault() is not { } url)
            return Revocation.Good;

        // SHA-1 only names the issuer here, and is the one hash that every responder knows (RFC 5019).
        var id = new CertificateID(
            new AlgorithmIdentifier(OiwObjectIdentifiers.IdSha1, Org.BouncyCastle.Asn1.DerNull.Instance), issuer,
            new Certificate(own.RawData).SerialNumber);
        return (await ocsp.AskAsync(id, url, [issuer])).Status;
    }

    private async Task<(X509Certificate2Collection Authorities, bool IsStrict)> TermsAsync(string operatorId)
    {
        // A chain takes too long to check on a socket's thread.
        await Task.Yield();
        await using var db = database.Open(operatorId);
        var roots = await db.Set<ContractRoot>().Select(root => root.Certificates).ToListAsync();
        return ([.. roots.SelectMany(Pem.Certificates)], (await NetworkSettings.OfAsync(db)).RequireOcsp);
    }
}
