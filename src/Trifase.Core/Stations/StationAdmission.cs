using System.Net;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Monitoring;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Core.Stations;

/// <summary>A station's attempt to connect.</summary>
/// <param name="Credentials">The decoded bytes of its Basic authentication, if it sent any.</param>
/// <param name="Protocols">The subprotocols that it offered.</param>
public sealed record ConnectionAttempt(
    string OperatorId, string Identity, byte[]? Credentials, IPAddress? Address, string Path, string? Protocols)
{
    /// <summary>It came over TLS, to us or to a proxy that we trust.</summary>
    public bool IsEncrypted { get; init; }

    /// <summary>The client certificate whose key it has proved to hold, in DER.</summary>
    public byte[]? Certificate { get; init; }

    /// <summary>Null unless the user name is the identity. Both may hold colons, and a 1.6 password any byte at all.</summary>
    internal byte[]? Password =>
        Encoding.UTF8.GetBytes($"{Identity}:") is var prefix && Credentials.AsSpan().StartsWith(prefix)
            ? Credentials![prefix.Length..]
            : null;
}

/// <param name="LastProtocol">What it spoke last time, if it has ever connected.</param>
/// <param name="Proof">The most that it has proved on this connection.</param>
/// <param name="CertificateName">The common name of the certificate by which it did.</param>
/// <param name="Node">The one to which it was last connected, unless it has left.</param>
[GenerateSerializer, Immutable]
public sealed record AdmittedStation(
    string OperatorId, long Key, string Id, string? LastProtocol, TimeSpan Heartbeat, string? SoapUrl, string? ReportedSoapUrl,
    Security Proof, string? CertificateName, string? Node);

/// <summary>Decides who may connect as a station.</summary>
public sealed class StationAdmission(
    Database database, FailedLogins failures, SecurityRatchet ratchet, ServerOptions options, TimeProvider time)
    : IDisposable
{
    private readonly PreparedRead<Login> logins = new(
        database,
        "SELECT \"key\", security, password_hash, protocol, heartbeat_seconds, soap_url, reported_soap_url, next_security, "
        + "next_password_hashes, node FROM stations WHERE operator_id = @operator AND id = @id AND NOT is_removed",
        row => new(
            row.GetInt64(0), Enum.Parse<Security>(row.GetString(1)), row[2] as string, row[3] as string,
            row.IsDBNull(4) ? null : row.GetInt32(4), row[5] as string, row[6] as string,
            row[7] is string next ? Enum.Parse<Security>(next) : null, (row[8] as string)?.Split(' ') ?? [], row[9] as string));

    /// <summary>Exactly one of the two is given.</summary>
    public async Task<(AdmittedStation? Station, RefusalReason? Refusal)> AdmitAsync(ConnectionAttempt attempt)
    {
        if (await logins.FindAsync(attempt.OperatorId, attempt.Identity) is not { } login)
        {
            await using var db = database.Open(attempt.OperatorId);
            var isOperatorKnown = await db.Operators.AnyAsync(row => row.Id == attempt.OperatorId);
            return (null, isOperatorKnown ? RefusalReason.UnknownStation : RefusalReason.UnknownOperator);
        }

        var (proof, refusal) = await ProveAsync(attempt, login);
        if (proof is null)
            return (null, refusal);

        if (proof.Level >= login.NextSecurity || proof.NewPasswordHash is not null || proof.Certificate is { FirstUsedAt: null })
            await ratchet.AdvanceAsync(attempt.OperatorId, login.Key, proof);
        return (new(
            attempt.OperatorId, login.Key, attempt.Identity, login.Protocol, options.HeartbeatOf(login.HeartbeatSeconds),
            login.SoapUrl, login.ReportedSoapUrl, proof.Level, proof.Certificate?.CommonName, login.Node), null);
    }

    public void Dispose() => logins.Dispose();

    /// <summary>Null if the password is none that the station may have.</summary>
    private static Proof? ProofOf(ConnectionAttempt attempt, Login login)
    {
        var level = attempt.IsEncrypted ? Security.Tls : Security.Basic;
        return attempt.Password is not { } password ? null
            : Array.FindLast(login.NextPasswordHashes, hash => StationPassword.Matches(password, hash)) is { } next ? new(level, next)
            : StationPassword.Matches(password, login.PasswordHash) ? new(level)
            : null;
    }

    private async ValueTask<(Proof?, RefusalReason?)> ProveAsync(ConnectionAttempt attempt, Login login)
    {
        if (login.Security >= Security.Tls && !attempt.IsEncrypted)
            return (null, RefusalReason.NeedsTls);

        if ((login.NextSecurity ?? login.Security) == Security.Certificate)
        {
            var (certificate, refusal) = await FindCertificateAsync(attempt, login);
            if (certificate is not null)
                return (new(Security.Certificate, Certificate: certificate), null);
            if (login.Security == Security.Certificate)
                return (null, refusal);
        }

        return login.Security != Security.None ? Authenticate(attempt, login)
            : ((login.NextSecurity is null ? null : ProofOf(attempt, login)) ?? new(Security.None), null);
    }

    private async Task<(StationCertificate?, RefusalReason?)> FindCertificateAsync(ConnectionAttempt attempt, Login login)
    {
        if (attempt is not { IsEncrypted: true, Certificate: { } presented })
            return (null, RefusalReason.MissingCertificate);

        await using var db = database.Open(attempt.OperatorId);
        var (fingerprint, now) = (StationCertificate.FingerprintOf(presented), time.Now());
        var known = await db.Set<StationCertificate>().FirstOrDefaultAsync(row => row.Sha256 == fingerprint && row.StationKey == login.Key);
        return known is null or { Origin: CertificateOrigin.Unasked } ? (null, RefusalReason.WrongCertificate)
            : known.RevokedAt is not null ? (null, RefusalReason.RevokedCertificate)
            : now < known.ValidFrom || now >= known.ValidUntil ? (null, RefusalReason.ExpiredCertificate)
            : (known, null);
    }

    private (Proof?, RefusalReason?) Authenticate(ConnectionAttempt attempt, Login login)
    {
        // Some chargers send their password only once they are challenged, so this is no failed login.
        if (attempt.Credentials is null)
            return (null, RefusalReason.MissingPassword);

        // The hash is part of the target, so that setting a new password ends the wait.
        var target = $"{login.Key}:{login.PasswordHash}";
        var isOverLimit = failures.IsOverLimit(attempt.Address, target);

        // Past the limit a guessable password is not even tried. A strong one is, or a neighbour could lock its station out.
        var password = attempt.Password;
        if ((!isOverLimit || password?.Length >= StationPassword.StrongLength) && ProofOf(attempt, login) is { } proof)
            return (proof, null);

        failures.Count(attempt.Address, target);
        return (null,
            isOverLimit ? RefusalReason.TooManyFailures : password is null ? RefusalReason.WrongUserName : RefusalReason.WrongPassword);
    }

    private sealed record Login(
        long Key, Security Security, string? PasswordHash, string? Protocol, int? HeartbeatSeconds,
        string? SoapUrl, string? ReportedSoapUrl, Security? NextSecurity, string[] NextPasswordHashes, string? Node);
}
