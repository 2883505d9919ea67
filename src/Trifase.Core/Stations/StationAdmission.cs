using System.Net;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Monitoring;
using Trifase.Core.Storage;

namespace Trifase.Core.Stations;

/// <summary>A station's attempt to connect.</summary>
/// <param name="Credentials">The decoded bytes of its Basic authentication, if it sent any.</param>
/// <param name="Protocols">The subprotocols that it offered.</param>
public sealed record ConnectionAttempt(
    string OperatorId, string Identity, byte[]? Credentials, IPAddress? Address, string Path, string? Protocols)
{
    /// <summary>Null unless the user name is the identity. Both may hold colons, and a 1.6 password any byte at all.</summary>
    internal byte[]? Password =>
        Encoding.UTF8.GetBytes($"{Identity}:") is var prefix && Credentials.AsSpan().StartsWith(prefix)
            ? Credentials![prefix.Length..]
            : null;
}

/// <param name="LastProtocol">What it spoke last time, if it has ever connected.</param>
public sealed record AdmittedStation(
    string OperatorId, long Key, string Id, string? LastProtocol, TimeSpan Heartbeat, string? SoapUrl, string? ReportedSoapUrl);

/// <summary>Decides who may connect as a station.</summary>
public sealed class StationAdmission(Database database, FailedLogins failures, ServerOptions options) : IDisposable
{
    private readonly PreparedRead<Login> logins = new(
        database,
        "SELECT \"key\", security, password_hash, protocol, heartbeat_seconds, soap_url, reported_soap_url FROM stations "
            + "WHERE operator_id = @operator AND id = @id AND NOT is_removed",
        row => new(
            row.GetInt64(0), Enum.Parse<Security>(row.GetString(1)), row[2] as string, row[3] as string,
            row.IsDBNull(4) ? null : row.GetInt32(4), row[5] as string, row[6] as string));

    /// <summary>Exactly one of the two is given.</summary>
    public async Task<(AdmittedStation? Station, RefusalReason? Refusal)> AdmitAsync(ConnectionAttempt attempt)
    {
        if (await logins.FindAsync(attempt.OperatorId, attempt.Identity) is not { } login)
        {
            await using var db = database.Open(attempt.OperatorId);
            var isOperatorKnown = await db.Operators.AnyAsync(row => row.Id == attempt.OperatorId);
            return (null, isOperatorKnown ? RefusalReason.UnknownStation : RefusalReason.UnknownOperator);
        }

        return (login.Security == Security.None ? null : Authenticate(attempt, login)) is { } refusal
            ? (null, refusal)
            : (new(
                attempt.OperatorId, login.Key, attempt.Identity, login.Protocol, options.HeartbeatOf(login.HeartbeatSeconds),
                login.SoapUrl, login.ReportedSoapUrl), null);
    }

    public void Dispose() => logins.Dispose();

    private RefusalReason? Authenticate(ConnectionAttempt attempt, Login login)
    {
        // Some chargers send their password only once they are challenged, so this is no failed login.
        if (attempt.Credentials is null)
            return RefusalReason.MissingPassword;

        // The hash is part of the target, so that setting a new password ends the wait.
        var target = $"{login.Key}:{login.PasswordHash}";
        var isOverLimit = failures.IsOverLimit(attempt.Address, target);

        // Past the limit a guessable password is not even tried. A strong one is, or a neighbour could lock its station out.
        var password = attempt.Password;
        if (password is not null && (!isOverLimit || password.Length >= StationPassword.StrongLength)
            && StationPassword.Matches(password, login.PasswordHash))
        {
            return null;
        }

        failures.Count(attempt.Address, target);
        return isOverLimit ? RefusalReason.TooManyFailures : password is null ? RefusalReason.WrongUserName : RefusalReason.WrongPassword;
    }

    private sealed record Login(
        long Key, Security Security, string? PasswordHash, string? Protocol, int? HeartbeatSeconds,
        string? SoapUrl, string? ReportedSoapUrl);
}
