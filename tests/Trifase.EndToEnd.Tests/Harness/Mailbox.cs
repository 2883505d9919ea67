using System.Buffers;
using System.Collections.Concurrent;
using MimeKit;
using SmtpServer;
using SmtpServer.Authentication;
using SmtpServer.ComponentModel;
using SmtpServer.Protocol;
using SmtpServer.Storage;

namespace Trifase.EndToEnd.Tests.Harness;

/// <summary>A real SMTP server on loopback, which wants a password.</summary>
public sealed class Mailbox : IDisposable
{
    private const string Password = "p@ss:word";

    private readonly ConcurrentQueue<MimeMessage> messages = [];
    private readonly CancellationTokenSource stop = new();
    private readonly int port = Machine.FreePort();

    public string[] Arguments =>
        ["--smtp", $"smtp://trifase:{Uri.EscapeDataString(Password)}@127.0.0.1:{port}", "--mail-from", "Trifase <charging@example.test>"];

    public Mailbox Open()
    {
        var options = new SmtpServerOptionsBuilder().ServerName("localhost")
            .Endpoint(endpoint => endpoint.Endpoint(new(IPAddress.Loopback, port)).AuthenticationRequired().AllowUnsecureAuthentication());
        var services = new ServiceProvider();
        services.Add(new Store(messages));
        services.Add(new DelegatingUserAuthenticator((user, password) => (user, password) == ("trifase", Password)));
        _ = new SmtpServer.SmtpServer(options.Build(), services).StartAsync(stop.Token);
        return this;
    }

    public List<MimeMessage> Of(string address) => [.. messages.Where(message => message.To.Mailboxes.Single().Address == address)];

    public void Dispose()
    {
        stop.Cancel();
        stop.Dispose();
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
