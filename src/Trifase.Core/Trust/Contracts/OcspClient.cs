using System.Collections.Concurrent;
using Org.BouncyCastle.Asn1.X509;
using Org.BouncyCastle.Ocsp;
using Org.BouncyCastle.X509;
using Trifase.Core.Callbacks;

namespace Trifase.Core.Trust;

/// <summary>By OCPP's names.</summary>
public enum Revocation
{
    /// <summary>No answer came that could be believed.</summary>
    Failed,
    Good,
    Revoked,
    Unknown,
}

/// <summary>Asks a certificate's issuer whether it is revoked (RFC 6960).</summary>
public sealed class OcspClient(CallbackClient callbacks, TimeProvider time)
{
    private const int MostBytes = 64 << 10, MostKept = 2000;

    /// <summary>A driver is waiting.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan KeptFor = TimeSpan.FromMinutes(10), ClockSlack = TimeSpan.FromMinutes(5);

    /// <summary>Of an answer that does not say how long it holds.</summary>
    private static readonly TimeSpan OldestAnswer = TimeSpan.FromDays(7);

    private readonly ConcurrentDictionary<(string Url, string Request), (byte[] Answer, DateTimeOffset Until)> kept = [];

    /// <summary>The responder's answer, unchecked, for a station that checks it itself. Null if none came.</summary>
    public async Task<byte[]?> FetchAsync(RevocationQuery query) =>
        query.Hash.ToOcsp() is { } id ? await FetchAsync(id, query.ResponderUrl) : null;

    /// <param name="authorities">The certificate's issuer must be among these or in the answer, or its signature cannot be checked.</param>
    internal async Task<(Revocation Status, DateTimeOffset? NextUpdate)> AskAsync(
        CertificateID id, string url, IEnumerable<X509Certificate> authorities)
    {
        if (Read(await FetchAsync(id, url)) is not { } answer)
            return default;

        try
        {
            var now = time.GetUtcNow().UtcDateTime;
            var single = Array.Find(answer.Responses, one => IsSame(one.GetCertID(), id));
            var issuer = authorities.Concat(answer.GetCerts()).FirstOrDefault(id.MatchesIssuer);
            if (single is null || issuer is null || !IsSignedFor(answer, issuer, now)
                || single.ThisUpdate > now + ClockSlack || (single.NextUpdate ?? single.ThisUpdate + OldestAnswer) < now - ClockSlack)
            {
                return default;
            }

            var status =
                single.GetCertStatus() switch { null => Revocation.Good, RevokedStatus => Revocation.Revoked, _ => Revocation.Unknown };
            return (status, single.NextUpdate is { } next ? new(next.Ticks, TimeSpan.Zero) : null);
        }
        catch (Exception error) when (IsMalformed(error))
        {
            return default;
        }
    }

    /// <summary>The library has no one exception for bytes that make no sense.</summary>
    private static bool IsMalformed(Exception error) => error is not OutOfMemoryException;

    private static bool IsSame(CertificateID one, CertificateID other) => one.SerialNumber.Equals(other.SerialNumber)
        && one.GetIssuerKeyHash().SequenceEqual(other.GetIssuerKeyHash())
        && one.GetIssuerNameHash().SequenceEqual(other.GetIssuerNameHash());

    /// <summary>By the issuer, or by a responder to which it has given that task.</summary>
    private static bool IsSignedFor(BasicOcspResp answer, X509Certificate issuer, DateTime now) => answer.GetCerts()
        .Where(responder => responder.IssuerDN.Equivalent(issuer.SubjectDN) && responder.IsValid(now)
            && responder.GetExtendedKeyUsage()?.Contains(KeyPurposeID.id_kp_OCSPSigning) == true
            && responder.IsSignatureValid(issuer.GetPublicKey()))
        .Append(issuer).Any(signer => answer.Verify(signer.GetPublicKey()));

    private static BasicOcspResp? Read(byte[]? bytes)
    {
        try
        {
            return bytes is not null && new OcspResp(bytes) is { Status: OcspRespStatus.Successful } answer
                ? answer.GetResponseObject() as BasicOcspResp
                : null;
        }
        catch (Exception error) when (IsMalformed(error))
        {
            return null;
        }
    }

    /// <summary>Only what is an OCSP answer comes back, so a station cannot read other pages through us.</summary>
    private async Task<byte[]?> FetchAsync(CertificateID id, string url)
    {
        var generator = new OcspReqGenerator();
        generator.AddRequest(id);
        var question = generator.Generate().GetEncoded();
        var key = (url, Convert.ToBase64String(question));
        if (kept.TryGetValue(key, out var known) && time.GetUtcNow() < known.Until)
            return known.Answer;
        if (!Uri.TryCreate(url, UriKind.Absolute, out var address) || address.Scheme is not ("http" or "https"))
            return null;

        try
        {
            using var deadline = new CancellationTokenSource(Patience, time);
            using var request = new HttpRequestMessage(HttpMethod.Post, address);
            request.Content = new ByteArrayContent(question) { Headers = { ContentType = new("application/ocsp-request") } };
            using var response = await callbacks.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, deadline.Token);
            await response.Content.LoadIntoBufferAsync(MostBytes, deadline.Token);
            var answer = await response.Content.ReadAsByteArrayAsync(deadline.Token);
            if (Read(answer) is null)
                return null;

            if (kept.Count >= MostKept)
                kept.Clear();
            return (kept[key] = (answer, time.GetUtcNow() + KeptFor)).Answer;
        }
        catch (Exception error) when (error is HttpRequestException or IOException or OperationCanceledException)
        {
            return null;
        }
    }
}
