using System.Net.Sockets;
using System.Security.Authentication;
using FluentFTP.Exceptions;

namespace Trifase.ChargePoint.Maintenance;

/// <summary>A download or upload that the server has asked for.</summary>
/// <param name="Retries">After the first attempt. Null leaves it to us.</param>
/// <param name="RetryInterval">In seconds.</param>
internal sealed record Transfer(string Location, int? Retries, int? RetryInterval)
{
    private static readonly TimeSpan LongestAttempt = TimeSpan.FromMinutes(30);

    /// <summary>Null on success, and otherwise why the last attempt failed. That never holds the location's credentials.</summary>
    public async Task<string?> TryAsync(Func<FileTransfers, Task> attempt, ChargerOptions options, CancellationToken cancellation)
    {
        if (!Uri.TryCreate(Location, UriKind.Absolute, out var uri) || uri.Scheme is not ("http" or "https" or "ftp" or "ftps"))
            return "The location is no HTTP or FTP address.";

        for (var left = Retries ?? 0; ; left--)
        {
            using var timeout = new CancellationTokenSource(LongestAttempt, options.LinkTime);
            using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, cancellation);
            try
            {
                await attempt(new(uri, options.Trust, either.Token));
                return null;
            }
            catch (Exception error) when (IsFailure(error))
            {
                cancellation.ThrowIfCancellationRequested();
                if (left <= 0)
                    return error.GetBaseException().Message;
            }

            await Task.Delay(TimeSpan.FromSeconds(Math.Clamp(RetryInterval ?? 30, 0, 86_400)), options.LinkTime, cancellation);
        }
    }

    private static bool IsFailure(Exception error) =>
        error is HttpRequestException or IOException or SocketException or FtpException or AuthenticationException or TimeoutException
            or OperationCanceledException or ArgumentException or InvalidOperationException or UnauthorizedAccessException;
}
