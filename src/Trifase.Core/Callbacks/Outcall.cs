using System.Net.Sockets;
using System.Text.Json;

namespace Trifase.Core.Callbacks;

/// <summary>A call to another system, with a deadline and one kind of failure.</summary>
internal static class Outcall
{
    /// <exception cref="ProblemException">It has failed, for the reason that its message gives.</exception>
    public static async Task<T> RunAsync<T>(TimeSpan deadline, Func<CancellationToken, Task<T>> call, CancellationToken stopping = default)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        limit.CancelAfter(deadline);
        try
        {
            return await call(limit.Token).WaitAsync(limit.Token);
        }
        catch (OperationCanceledException) when (!stopping.IsCancellationRequested)
        {
            throw ProblemException.OfConnection(FormattableString.Invariant($"No answer came within {deadline.TotalSeconds} s."));
        }
        catch (Exception error) when (error is HttpRequestException or IOException or SocketException)
        {
            throw ProblemException.OfConnection($"It could not be reached: {error.GetBaseException().Message}");
        }
        catch (JsonException error)
        {
            throw ProblemException.OfConnection($"Its answer cannot be read: {error.Message}");
        }
    }
}
