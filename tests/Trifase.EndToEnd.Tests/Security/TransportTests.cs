using System.Net.Security;
using System.Net.Sockets;
using System.Net.WebSockets;
using System.Security.Authentication;
using System.Text;
using static System.Net.Security.TlsCipherSuite;

namespace Trifase.EndToEnd.Tests.Security;

[Trait("Databases", "One")]
public class TransportTests(SharedServer shared) : OperatorTests(shared)
{
    [Theory]
    [InlineData(TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256, true)]
    [InlineData(TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384, true)]
    [InlineData(TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256, true)]
    [InlineData(TLS_AES_128_GCM_SHA256, true)]
    [InlineData(TLS_RSA_WITH_AES_128_GCM_SHA256, false)]
    [InlineData(TLS_RSA_WITH_AES_256_GCM_SHA384, false)]
    [InlineData(TLS_ECDHE_RSA_WITH_AES_128_CBC_SHA, false)]
    public async Task A_client_with_one_suite_gets_the_certificate_that_fits_it(TlsCipherSuite suite, bool isServed) =>
        Assert.Equal(isServed, await HandshakeAsync(Server.TlsUrl, suite) is not null);

    [Fact]
    public async Task The_suites_without_forward_secrecy_are_a_choice_and_a_renewed_certificate_needs_no_restart()
    {
        await using var server = await Server.StartAsync(own =>
            ["--urls", "https://127.0.0.1:0", "--tls-certificate", own.WriteCertificate(isRsa: true), "--tls-suites", "legacy"]);

        Assert.Equal("CN=Server", await HandshakeAsync(server.Url, TLS_RSA_WITH_AES_128_GCM_SHA256));
        server.WriteCertificate(isRsa: true, "Renewed");
        await Wait.Until(async () => Assert.Equal("CN=Renewed", await HandshakeAsync(server.Url, TLS_RSA_WITH_AES_256_GCM_SHA384)));
    }

    [Theory]
    [InlineData(SharedServer.Proxy, "escaped PEM", true)]
    [InlineData(SharedServer.Proxy, "base64", true)]
    [InlineData(SharedServer.Proxy, "RFC 9440", true)]
    [InlineData(SharedServer.Proxy, "none", false)]
    [InlineData("127.0.0.5", "base64", false)]
    public async Task Only_a_trusted_proxy_is_believed(string from, string form, bool isLetIn)
    {
        var own = TestCertificate.Authority("Maker").Issue("CP1");
        await Api.PutAsync("stations/CP1", new { security = "certificate" });
        await Api.PostAsync("stations/CP1/certificates", new { certificate = own.Pem() });
        using var socket = new ClientWebSocket { Options = { CollectHttpResponseDetails = true } };
        socket.Options.SetRequestHeader("X-Forwarded-Proto", form == "base64" ? "wss" : "https");
        socket.Options.SetRequestHeader("X-Forwarded-For", "10.0.0.1, 10.9.8.7");
        socket.Options.SetRequestHeader("X-Client-Certificate", form switch
        {
            "escaped PEM" => Uri.EscapeDataString(own.Pem()),
            "base64" => Convert.ToBase64String(own.RawData),
            "RFC 9440" => $":{Convert.ToBase64String(own.RawData)}:",
            _ => "",
        });
        using var proxy = new HttpMessageInvoker(
            new SocketsHttpHandler { ConnectCallback = async (_, _) => await DialAsync(Server.Url, from) });

        await Record.ExceptionAsync(() => socket.ConnectAsync(Api.StationUrl("CP1"), proxy, TestContext.Current.CancellationToken));

        Assert.Equal(isLetIn ? HttpStatusCode.SwitchingProtocols : HttpStatusCode.Forbidden, socket.HttpStatusCode);
        (await Api.GetAsync("stations/CP1")).ShouldHave(new { remoteAddress = isLetIn ? "10.9.8.7" : null });
    }

    [Fact]
    public Task A_request_ends_when_its_client_says_goodbye() => SayGoodbyeAsync(Server.TlsUrl, Api.Key);

    [Fact]
    public async Task It_ends_too_where_another_address_has_the_same_port_without_tls()
    {
        var port = Machine.FreePort();
        await using var server = await Server.StartAsync(own =>
            ["--urls", $"http://127.0.0.2:{port};https://127.0.0.1:{port}", "--tls-certificate", own.WriteCertificate(isRsa: true)]);

        await SayGoodbyeAsync(server.TlsUrl, Server.AdminKey);
    }

    /// <summary>A server that had missed the goodbye would keep the stream going, since the client still takes what is sent.</summary>
    private static async Task SayGoodbyeAsync(Uri server, string? key)
    {
        using var client = new TcpClient(server.Host, server.Port);
        await using var tls = new SslStream(client.GetStream());
        await tls.AuthenticateAsClientAsync(new SslClientAuthenticationOptions
        {
            TargetHost = server.Host,
            CertificateChainPolicy = TestCertificate.ServerRoot.TrustingOnly(),
        });
        await tls.WriteAsync(Encoding.ASCII.GetBytes(
            $"GET /api/v1/stream?events=cdr.* HTTP/1.1\r\nHost: {server.Authority}\r\nAuthorization: Bearer {key}\r\n\r\n"));
        using var answer = new StreamReader(tls);
        Assert.Equal("HTTP/1.1 200 OK", await answer.ReadLineAsync().WaitAsync(Wait.Deadline));

        await tls.ShutdownAsync();
        client.Client.Shutdown(SocketShutdown.Send);

        Assert.True(await Record.ExceptionAsync(() => answer.ReadToEndAsync().WaitAsync(Wait.Deadline)) is null or IOException);
    }

    private static async Task<Stream> DialAsync(Uri server, string from)
    {
        var client = new TcpClient(new IPEndPoint(IPAddress.Parse(from), 0));
        await client.ConnectAsync(IPAddress.Loopback, server.Port);
        return client.GetStream();
    }

    /// <summary>The name in the server's certificate, or null if there was no agreement.</summary>
    private static async Task<string?> HandshakeAsync(Uri server, TlsCipherSuite suite)
    {
        await using var tls = new SslStream(await DialAsync(server, "127.0.0.1"));
        try
        {
            await tls.AuthenticateAsClientAsync(new SslClientAuthenticationOptions
            {
                TargetHost = "127.0.0.1",
                AllowTlsResume = false,
                CertificateChainPolicy = TestCertificate.ServerRoot.TrustingOnly(),
                CipherSuitesPolicy = OperatingSystem.IsWindows() ? null : new([suite]),
            });
            Assert.Equal(suite, tls.NegotiatedCipherSuite);
            return tls.RemoteCertificate!.Subject;
        }
        catch (Exception error) when (error is AuthenticationException or IOException)
        {
            return null;
        }
    }
}
