using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <summary>The refused connections of one identity, from one address, for one reason.</summary>
public sealed class Refusal : Row
{
    /// <summary>In place of the hash, for a password that came with another user name than the identity.</summary>
    internal const string UnusablePassword = "";

    public long Key { get; init; }

    public required string Identity { get; init; }

    public string? Address { get; init; }

    public RefusalReason Reason { get; init; }

    public string Path { get; set; } = "";

    public string? Protocols { get; set; }

    /// <summary>Of the password that an unknown station sent, so that it can be adopted without retyping it.</summary>
    public string? PasswordHash { get; set; }

    public long Count { get; set; }

    public DateTimeOffset FirstAt { get; init; }

    public DateTimeOffset LastAt { get; set; }

    public static string Explain(RefusalReason reason) => reason switch
    {
        RefusalReason.UnknownStation =>
            "No station has this identity, in which letter case counts. Register it, or adopt it from the refusals.",
        RefusalReason.UnknownOperator =>
            "The URL names an operator that does not exist. It must end in /ocpp/IDENTITY, /ocpp/OPERATOR/IDENTITY or /soap/OPERATOR.",
        RefusalReason.WrongPath =>
            "The URL must end in /ocpp/IDENTITY or /ocpp/OPERATOR/IDENTITY. Many chargers append their identity themselves.",
        RefusalReason.NotWebSocket =>
            "The request did not ask for a WebSocket. Set the charger to OCPP-J, and let any proxy pass Upgrade on.",
        RefusalReason.MissingPassword =>
            "The charger sent no password. Turn on its Basic authentication, or set the station's security to 'none'.",
        RefusalReason.WrongUserName => "The user name of the charger's Basic authentication must be its identity.",
        RefusalReason.WrongPassword => "The password is wrong. Set the same one on the station and in the charger.",
        RefusalReason.TooManyFailures =>
            $"After {FailedLogins.Limit} failed logins within a minute, this address must wait for the minute to end.",
        RefusalReason.NeedsTls => "The station's security takes TLS. Give the charger a wss URL; behind a proxy, set --trusted-proxies.",
        RefusalReason.MissingCertificate => "The station's security takes a client certificate, and the charger showed none.",
        RefusalReason.WrongCertificate => "The charger's certificate is not on record for this station. Add it there if it is right.",
        RefusalReason.ExpiredCertificate => "The charger's certificate has expired, or is not valid yet. Give it a new one.",
        RefusalReason.RevokedCertificate => "The charger's certificate has been revoked or replaced.",
        RefusalReason.Unreadable => "The charger has posted what is no SOAP message of OCPP.",
        _ => "The charger offers no OCPP version that this server speaks.",
    };
}

public enum RefusalReason
{
    UnknownStation,
    UnknownOperator,
    WrongPath,
    NotWebSocket,
    MissingPassword,
    WrongUserName,
    WrongPassword,
    TooManyFailures,
    UnsupportedProtocol,
    NeedsTls,
    MissingCertificate,
    WrongCertificate,
    ExpiredCertificate,
    RevokedCertificate,
    Unreadable,
}
