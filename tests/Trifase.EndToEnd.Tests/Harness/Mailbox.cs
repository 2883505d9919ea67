using System.Buffers;
using System.Collections.Concurrent;
using System.Security.Cryptography.X509Certificates;
using MimeKit;
using SmtpServer;
using SmtpServer.Authentication;
using SmtpServer.ComponentModel;
using SmtpServer.Protocol;
using SmtpServer.Storage;

namespace Trifase.EndToEnd.Tests.Harness;

/// <summary>A real SMTP server on loopback, which wants a password, and takes it only within TLS.</summary>
public sealed class Mailbox : ICertificateFactory, IDisposable
{
    private const string Password = "p@ss:word";

    private static readonly X509Certificate2 Root = TestCertificate.Authority("Mail"), Genuine = Root.IssueForLoopback("Mailbox"),
        Forged = TestCertificate.Authority("Mail").IssueForLoopback("Mailbox");

    private readonly ConcurrentQueue<MimeMessage> messages = [];
    private readonly CancellationTokenSource stop = new();
    private readonly TemporaryFolder folder = new();
    private readonly string url;

    /// <param name="beginsWithTls">Otherwise it offers STARTTLS.</param>
    public Mailbox(bool beginsWithTls = false)
    {
        var port = Machine.FreePort();
        url = $"{(beginsWithTls ? "smtps" : "smtp")}://trifase:{Uri.EscapeDataString(Password)}@127.0.0.1:{port}";
        var options = new SmtpServerOptionsBuilder().ServerName("localhost").Endpoint(endpoint =>
            endpoint.Endpoint(new(IPAddress.Loopback, port)).IsSecure(beginsWithTls).Certificate(this).AuthenticationRequired());
        var services = new ServiceProvider();
        services.Add(new Store(messages));
        services.Add(new DelegatingUserAuthenticator(Admits));
        _ = new SmtpServer.SmtpServer(options.Build(), services).StartAsync(stop.Token);
    }

    /// <summary>It shows a certificate from another root of the same name.</summary>
    public bool IsImpostor { get; set; }

    public bool HasSeenPassword { get; private set; }

    /// <summary>Also has the server trust its root.</summary>
    public string[] ArgumentsFor(Server server)
    {
        File.WriteAllText(server.Environment["SSL_CERT_FILE"] = folder.Combine("root.pem"), Root.Pem());
        return ["--smtp", url, "--mail-from", "Trifase <charging@example.test>"];
    }

    public List<MimeMessage> Of(string address) => [.. messages.Where(message => message.To.Mailboxes.Single().Address == address)];

    public X509Certificate GetServerCertificate(ISessionContext sessionContext) => IsImpostor ? Forged : Genuine;

    public void Dispose()
    {
        stop.Cancel();
        stop.Dispose();
        folder.Dispose();
    }

    private bool Admits(string user, string password)
    {
        HasSeenPassword = true;
        return (user, password) == ("trifase", Password);
    }

    private sealed class Store(ConcurrentQueue<MimeMessage> messages) : MessageStore
    {
        public override async Task<SmtpResponse> SaveAsync(
            ISessionContext context, IMessageTransaction transaction, ReadOnlySequence<byte> buffer, CancellationToken cancellationToken)
        {
            messages.Enqueue(await MimeMessage.LoadAsync(new MemoryStream(buffer.ToArray()), cancellationToken));
            return SmtpResponse.Ok;
        }
    }
}
