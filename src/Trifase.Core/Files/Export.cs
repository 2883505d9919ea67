namespace Trifase.Core.Files;

/// <summary>A file that is made as it is sent. Whoever asks for it has been checked already.</summary>
public sealed record Export(string FileName, string ContentType, Func<Stream, CancellationToken, Task> WriteAsync)
{
    internal static Export Of(string fileName, string contentType, byte[] content) =>
        new(fileName, contentType, (stream, cancellation) => stream.WriteAsync(content, cancellation).AsTask());
}
