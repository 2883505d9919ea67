using Trifase.Core.Callbacks;

namespace Trifase.Integrations;

internal static class HttpAnswers
{
    /// <summary>The body is not read yet, so that nobody can make us hold an endless one.</summary>
    public static Task<HttpResponseMessage> SendAsync(
        this CallbackClient client, HttpRequestMessage request, CancellationToken cancellation) =>
        client.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);

    public static async Task<byte[]> ReadAsync(this HttpResponseMessage response, int mostBytes, CancellationToken cancellation)
    {
        await response.Content.LoadIntoBufferAsync(mostBytes, cancellation);
        return await response.Content.ReadAsByteArrayAsync(cancellation);
    }

    public static string Refusal(this HttpResponseMessage response) => $"It answered with HTTP {(int)response.StatusCode}.";
}
