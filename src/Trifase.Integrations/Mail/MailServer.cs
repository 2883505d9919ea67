using MailKit.Security;
using MimeKit;
using Trifase.Core;

namespace Trifase.Integrations.Mail;

public sealed record MailServer(string Host, int Port, SecureSocketOptions Security, string? User, string? Password, MailboxAddress From)
{
    /// <summary>A password crosses a network only within TLS, unless the URL ends in <c>?tls=none</c>.</summary>
    public static MailServer Parse(string url, string? from)
    {
        if (!Uri.TryCreate(url, UriKind.Absolute, out var address)
            || address is not { Scheme: "smtp" or "smtps", Host.Length: > 0, Query: "" or "?tls=none" })
            throw ProblemException.Invalid(
                "smtp must be smtp://USER:PASSWORD@HOST:PORT, or smtps://. Write @, / and : in a password as %40, %2F and %3A.");
        if (!MailboxAddress.TryParse(from ?? "", out var sender) || !sender.Address.Contains('@'))
            throw ProblemException.Invalid("mail-from must be the sender's address, such as 'Trifase <charging@example.org>'.");

        var login = address.UserInfo.Length == 0 ? [] : Array.ConvertAll(address.UserInfo.Split(':', 2), Uri.UnescapeDataString);
        var security = address.Scheme == "smtps" ? SecureSocketOptions.SslOnConnect
            : address.Query.Length > 0 ? SecureSocketOptions.None
            : login is [] || address.IsLoopback ? SecureSocketOptions.StartTlsWhenAvailable
            : SecureSocketOptions.StartTls;
        var port = address.Port > 0 ? address.Port : address.Scheme == "smtps" ? 465 : login is [] ? 25 : 587;
        return new(address.IdnHost, port, security, login.ElementAtOrDefault(0), login.ElementAtOrDefault(1), sender);
    }

    /// <summary>Without the password.</summary>
    public override string ToString() => $"{Host}:{Port}";
}
