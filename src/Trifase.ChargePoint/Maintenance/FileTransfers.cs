using System.Net;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using FluentFTP;

namespace Trifase.ChargePoint.Maintenance;

/// <summary>One attempt at moving a file, by HTTP or FTP and with or without TLS. Credentials come in the address.</summary>
internal sealed class FileTransfers(Uri location, ServerTrust trust, CancellationToken cancellation)
{
    private const long MostBytes = 1L << 30;

    private bool IsFtp => location.Scheme is "ftp" or "ftps";

    private string FtpPath => Uri.UnescapeDataString(location.AbsolutePath);

    /// <summary>Into a temporary file, which is gone once it is closed.</summary>
    public async Task<FileStream> DownloadAsync()
    {
        var file = new FileStream(
            Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, 4096, FileOptions.DeleteOnClose);
        try
        {
            await (IsFtp ? DownloadByFtpAsync(file) : DownloadByHttpAsync(file));
            file.Position = 0;
            return file.Length <= MostBytes ? file : throw new IOException("The file is larger than 1 GiB.");
        }
        catch
        {
            await file.DisposeAsync();
            throw;
        }
    }

    /// <summary>
    /// The location is a folder. OCPP leaves HTTP's method open: a form is posted, and where that is not taken, the file is put.
    /// </summary>
    public async Task UploadAsync(string name, byte[] content)
    {
        if (IsFtp)
        {
            await using var ftp = await ConnectFtpAsync();
            var path = $"{FtpPath.TrimEnd('/')}/{name}";
            if (await ftp.UploadBytes(content, path, FtpRemoteExists.NoCheck, token: cancellation) != FtpStatus.Success)
                throw new IOException($"The FTP server did not take the file: {ftp.LastReply.Code} {ftp.LastReply.Message}");
            return;
        }

        var form = new MultipartFormDataContent();
        form.Add(new ByteArrayContent(content) { Headers = { ContentType = new("text/plain") } }, "\"uploadedfile\"", $"\"{name}\"");
        form.Last().Headers.ContentDisposition!.FileNameStar = null;
        using var posted = await SendAsync(HttpMethod.Post, location, form);
        if (posted.StatusCode is not (HttpStatusCode.NotFound or HttpStatusCode.MethodNotAllowed or HttpStatusCode.NotImplemented))
        {
            posted.EnsureSuccessStatusCode();
            return;
        }

        var file = new UriBuilder(location) { Path = $"{location.AbsolutePath.TrimEnd('/')}/{name}" }.Uri;
        using var put = await SendAsync(HttpMethod.Put, file, new ByteArrayContent(content));
        put.EnsureSuccessStatusCode();
    }

    private async Task DownloadByFtpAsync(Stream target)
    {
        await using var ftp = await ConnectFtpAsync();
        await using (var data = await ftp.OpenRead(FtpPath, checkIfFileExists: false, token: cancellation))
            await CopyAsync(data, target);

        // Only this reply tells a whole file from one that was cut short.
        if (await ftp.GetReply(cancellation) is { Success: false } reply)
            throw new IOException($"The FTP server broke off: {reply.Code} {reply.Message}");
    }

    private async Task DownloadByHttpAsync(Stream target)
    {
        using var response = await SendAsync(HttpMethod.Get, location, content: null);
        await using var body = await response.EnsureSuccessStatusCode().Content.ReadAsStreamAsync(cancellation);
        await CopyAsync(body, target);
    }

    private async Task CopyAsync(Stream source, Stream target)
    {
        var buffer = new byte[1 << 16];
        for (int count; target.Position <= MostBytes && (count = await source.ReadAsync(buffer, cancellation)) > 0;)
            await target.WriteAsync(buffer.AsMemory(0, count), cancellation);
    }

    private async Task<HttpResponseMessage> SendAsync(HttpMethod method, Uri url, HttpContent? content)
    {
        using var request = new HttpRequestMessage(method, url) { Content = content };
        if (Login() is var (user, password))
            request.Headers.Authorization = new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"{user}:{password}")));
        return await trust.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
    }

    private (string User, string Password)? Login() => location.UserInfo.Split(':', 2) is [{ Length: > 0 } user, .. var rest]
        ? (Uri.UnescapeDataString(user), Uri.UnescapeDataString(rest.FirstOrDefault() ?? ""))
        : null;

    private async Task<AsyncFtpClient> ConnectFtpAsync()
    {
        const int PlainPort = 21, ImplicitTlsPort = 990;
        var (user, password) = Login() ?? ("anonymous", "anonymous");
        var ftp = new AsyncFtpClient(location.IdnHost, user, password, location.Port < 0 ? PlainPort : location.Port);
        ftp.Config.EncryptionMode = location.Scheme == "ftp" ? FtpEncryptionMode.None
            : location.Port == ImplicitTlsPort ? FtpEncryptionMode.Implicit
            : FtpEncryptionMode.Explicit;
        ftp.ValidateCertificate += (_, check) => check.Accept = IsTrusted(check);
        try
        {
            await ftp.Connect(cancellation);
            return ftp;
        }
        catch
        {
            await ftp.DisposeAsync();
            throw;
        }
    }

    private bool IsTrusted(FtpSslValidationEventArgs check)
    {
        if (trust.Policy() is not { } policy)
            return check.PolicyErrors == SslPolicyErrors.None;

        using var chain = new X509Chain { ChainPolicy = policy };
        policy.ExtraStore.AddRange(check.Chain.ChainPolicy.ExtraStore);
        return (check.PolicyErrors & ~SslPolicyErrors.RemoteCertificateChainErrors) == SslPolicyErrors.None
            && check.Certificate is X509Certificate2 certificate && chain.Build(certificate);
    }
}
