using System.Diagnostics.CodeAnalysis;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Trust;
using Trifase.Gateway.Translation;
using Trifase.Ocpp.V21;

namespace Trifase.Gateway.V2x;

/// <summary>Tokens and vehicles' contracts in OCPP 2.x.</summary>
internal static class Tokens2x
{
    /// <summary>For an answer that does not say how long it holds.</summary>
    private static readonly TimeSpan AskAgainAfter = TimeSpan.FromHours(1);

    public static IdTokenInfo NoCheckNeeded { get; } = new() { Status = AuthorizationStatus.Accepted };

    public static IdToken? ToGroupToken(string? tag) => tag is null ? null : new() { Value = tag, Type = "Central" };

    public static bool Is([NotNullWhen(true)] this IdToken? token, string type) =>
        type.Equals(token?.Type.Trim(), StringComparison.OrdinalIgnoreCase);

    /// <summary>A station that is set to charge without a token says so, and is not to be refused (C02.FR.02).</summary>
    public static bool IsStartButton(IdToken? token) => token is { Value: "" } && token.Is("NoAuthorization");

    public static IdTokenInfo ToIdTokenInfo(Authorization authorization) => new()
    {
        Status = authorization.Verdict switch
        {
            Verdict.Accepted => AuthorizationStatus.Accepted,
            Verdict.Blocked => AuthorizationStatus.Blocked,
            Verdict.Expired => AuthorizationStatus.Expired,
            Verdict.NoCredit => AuthorizationStatus.NoCredit,
            Verdict.AlreadyCharging => AuthorizationStatus.ConcurrentTx,
            Verdict.Reserved or Verdict.MasterPass => AuthorizationStatus.NotAtThisTime,
            Verdict.NotAtThisSite => AuthorizationStatus.NotAtThisLocation,
            _ => AuthorizationStatus.Invalid,
        },
        CacheExpiryDateTime = authorization.ExpiresAt,
        GroupIdToken = ToGroupToken(authorization.GroupTag),
    };

    public static async ValueTask<AuthorizeResponse> AuthorizeAsync(StationCall call, AuthorizeRequest request)
    {
        if (IsStartButton(request.IdToken))
            return await call.EndWith(new HeartbeatReport(), new AuthorizeResponse { IdTokenInfo = NoCheckNeeded });

        var authorization = (await call.ReportAsync(new AuthorizeReport(request.IdToken.Value, request.IdToken.Is("KeyCode"))))
            .Authorization!;
        var (contracts, owner) = (call.Services.Contracts, call.Station.OperatorId);
        ContractStatus? contract =
            request.Certificate.OrNull() is { } chain ? await contracts.CheckAsync(owner, request.IdToken.Value, chain)
            : request.Iso15118CertificateHashData is [_, ..] hashes ? await contracts.CheckAsync(owner, [.. hashes.Select(ToQuery)])
            : null;
        return contract is { } status
            ? await AnswerAsync(call, authorization, status)
            : new() { IdTokenInfo = ToIdTokenInfo(authorization) };
    }

    public static async ValueTask<GetCertificateStatusResponse> StatusAsync(StationCall call, GetCertificateStatusRequest request)
    {
        await call.KeepAsync(StationAnswer.Stored);
        var answer = await call.Services.Ocsp.FetchAsync(ToQuery(request.OcspRequestData));
        return answer is not null && Convert.ToBase64String(answer) is var result && result.Length <= (call.Is21 ? 18_000 : 5500)
            ? new() { Status = GetCertificateStatus.Accepted, OcspResult = result }
            : new() { Status = GetCertificateStatus.Failed };
    }

    public static async ValueTask<GetCertificateChainStatusResponse> StatusAsync(StationCall call, GetCertificateChainStatusRequest request)
    {
        await call.KeepAsync(StationAnswer.Stored);
        async Task<CertificateStatusInfo> AskAsync(CertificateStatusRequestInfo asked)
        {
            var (status, nextUpdate) = asked.Source == CertificateStatusSource.OCSP && asked.Urls is [var url, ..]
                ? await call.Services.Contracts.AskAsync(call.Station.OperatorId, new(Security2x.ToHash(asked.CertificateHashData), url))
                : default;
            return new()
            {
                CertificateHashData = asked.CertificateHashData,
                Source = asked.Source,
                Status = new(status.ToString()),
                NextUpdate = nextUpdate ?? call.Services.Time.GetUtcNow() + AskAgainAfter,
            };
        }

        return new() { CertificateStatus = await Task.WhenAll(request.CertificateStatusRequests.Take(4).Select(AskAsync)) };
    }

    private static RevocationQuery ToQuery(OCSPRequestData data) =>
        new(new(data.HashAlgorithm.Text, data.IssuerNameHash, data.IssuerKeyHash, data.SerialNumber), data.ResponderURL);

    private static async Task<AuthorizeResponse> AnswerAsync(StationCall call, Authorization authorization, ContractStatus contract)
    {
        var (status, refusal) = contract switch
        {
            ContractStatus.Valid or ContractStatus.Unchecked => (AuthorizeCertificateStatus.Accepted, null),
            ContractStatus.Expired => (AuthorizeCertificateStatus.CertificateExpired, "its certificate has expired"),
            ContractStatus.Revoked => (AuthorizeCertificateStatus.CertificateRevoked, "its certificate is revoked"),
            ContractStatus.BadSignature => (AuthorizeCertificateStatus.SignatureError, "its certificate's signature is wrong"),
            ContractStatus.Unconfirmed => (AuthorizeCertificateStatus.CertChainError, "its certificate's issuer could not be asked"),
            ContractStatus.OtherContract => (AuthorizeCertificateStatus.CertChainError, "its certificate is for another contract"),
            _ => (AuthorizeCertificateStatus.CertChainError, (string?)"its certificate leads to none of the contract roots"),
        };
        if (refusal is not null)
        {
            var verdict = contract == ContractStatus.Expired ? AuthorizationStatus.Expired : AuthorizationStatus.Invalid;
            return await call.KeepAsync(
                new(EventTypes.TokenRefused, $"A token was refused: {refusal}"),
                new AuthorizeResponse { IdTokenInfo = new() { Status = verdict }, CertificateStatus = status });
        }

        if (contract == ContractStatus.Unchecked)
            await call.KeepAsync(new(EventTypes.ContractUnchecked, "It is unknown whether a vehicle's contract is revoked"), status);
        return new()
        {
            IdTokenInfo = ToIdTokenInfo(authorization),
            CertificateStatus = authorization.Verdict is Verdict.Unknown or Verdict.Blocked or Verdict.Expired
                ? AuthorizeCertificateStatus.ContractCancelled
                : status,
        };
    }
}
