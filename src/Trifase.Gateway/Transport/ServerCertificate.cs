using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Trifase.Core;

namespace Trifase.Gateway.Transport;

/// <summary>One of the server's own certificates. Its files are read again when they change, so a renewal needs no restart.</summary>
public sealed class ServerCertificate
{
    private static readonly TimeSpan LookInterval = TimeSpan.FromSeconds(2);

    private readonly string file, keyFile;
    private readonly TimeProvider time;
    private readonly Action<string> warn;
    private readonly Lock gate = new();
    private SslStreamCertificateContext context;
    private (DateTime, DateTime) writtenAt;
    private long lookedAt;
    private int failures;

    /// <param name="file">In PEM: the certificate, and then the authorities above it.</param>
    /// <param name="keyFile">In PEM. It may be the same file.</param>
    public ServerCertificate(string file, string keyFile, TimeProvider time, Action<string> warn)
    {
        (this.file, this.keyFile, this.time, this.warn) = (file, keyFile, time, warn);
        try
        {
            (writtenAt, context) = (WrittenAt(), Read());
        }
        catch (Exception error) when (IsUnreadable(error))
        {
            throw ProblemException.Invalid(
                $"The certificate {file} and its key {keyFile} cannot be read as a pair in PEM form: {error.Message}");
        }
    }

    public SslStreamCertificateContext Current
    {
        get
        {
            lock (gate)
            {
                if (time.GetElapsedTime(lookedAt) >= LookInterval)
                    Refresh();
                return context;
            }
        }
    }

    private static bool IsUnreadable(Exception error) =>
        error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException;

    private void Refresh()
    {
        lookedAt = time.GetTimestamp();
        try
        {
            if (WrittenAt() is var now && now != writtenAt)
                (context, writtenAt, failures) = (Read(), now, 0);
        }
        catch (Exception error) when (IsUnreadable(error))
        {
            // One of the two may be written and the other not yet. The old pair serves until the next look.
            if (++failures == 2)
                warn($"The changed certificate {file} cannot be used, so the one before it still is: {error.Message}");
        }
    }

    private (DateTime, DateTime) WrittenAt()
    {
        static DateTime Of(string path) =>
            File.GetLastWriteTimeUtc(File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path);

        return (Of(file), Of(keyFile));
    }

    private SslStreamCertificateContext Read()
    {
        var chain = new X509Certificate2Collection();
        chain.ImportFromPemFile(file);
        using var pair = X509Certificate2.CreateFromPemFile(file, keyFile);

        // Windows serves only with a key that has been through a store.
        return SslStreamCertificateContext.Create(
            X509CertificateLoader.LoadPkcs12(pair.Export(X509ContentType.Pkcs12), null), chain, offline: true);
    }
}
