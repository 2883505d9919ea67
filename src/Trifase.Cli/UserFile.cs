using Trifase.Cli.Simulate.Terminal;
using Trifase.Core;
using Trifase.Scheduling.Sites;

namespace Trifase.Cli;

/// <summary>Reads a file that a user has named. Whatever is wrong with it is wrong input, and is told with its name.</summary>
internal static class UserFile
{
    public static T Read<T>(string path, Func<byte[], T> read, Func<string, string>? reword = null) =>
        Open(path, file =>
        {
            using var content = new MemoryStream();
            file.CopyTo(content);
            return read(content.ToArray());
        }, reword);

    public static T Open<T>(string path, Func<Stream, T> read, Func<string, string>? reword = null)
    {
        try
        {
            using var file = File.Exists(path) ? File.OpenRead(path) : throw ProblemException.Invalid("There is no such file.");
            return read(file);
        }
        catch (Exception error) when (error is ProblemException or InvalidSiteException or IOException or UnauthorizedAccessException)
        {
            throw ProblemException.Invalid(Summary.Printable($"{path}: {reword?.Invoke(error.Message) ?? error.Message}"));
        }
    }
}
