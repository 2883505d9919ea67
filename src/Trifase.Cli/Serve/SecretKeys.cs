using System.Security.Cryptography;
using Trifase.Core;

namespace Trifase.Cli.Serve;

/// <summary>Finds the keys that encrypt secrets in the database, and makes the first.</summary>
internal static class SecretKeys
{
    private const int LeastLength = 32;

    public static string FileOf(Settings settings) =>
        Path.GetFullPath(settings.Text("secret-key-file") ?? Path.Combine(settings.DataFolder, "secret.key"));

    /// <summary>Those that are given come first. The file's still open what was written before.</summary>
    public static string[] Read(Settings settings)
    {
        var (given, file) = (settings.List("secret-key"), FileOf(settings));
        try
        {
            if (given is [] && !File.Exists(file))
                Create(file, RandomNumberGenerator.GetHexString(64, lowercase: true));
            string[] keys =
                [.. given, .. File.Exists(file) ? File.ReadAllLines(file).Select(line => line.Trim()).Where(line => line.Length > 0) : []];
            return keys is [] || Array.Exists(keys, key => key.Length < LeastLength)
                ? throw ProblemException.Invalid(
                    $"Each secret key, in TRIFASE_SECRET_KEY or {file}, must have at least {LeastLength} characters.")
                : keys;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw ProblemException.Invalid(
                $"The secret key's file cannot be used: {error.Message} Name another, or set TRIFASE_SECRET_KEY.");
        }
    }

    /// <summary>It appears whole and on disk, and for its owner alone, or not at all.</summary>
    public static void Create(string file, string secret)
    {
        var partial = $"{file}.{Environment.ProcessId}.partial";
        var options = new FileStreamOptions { Mode = FileMode.Create, Access = FileAccess.Write };
        ServeCommand.CreatePrivateFolder(Path.GetDirectoryName(file)!);
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        try
        {
            using (var stream = new FileStream(partial, options))
            {
                stream.Write(System.Text.Encoding.ASCII.GetBytes($"{secret}\n"));
                stream.Flush(flushToDisk: true);
            }

            File.Move(partial, file);
        }
        catch (IOException) when (File.Exists(file))
        {
            // Another node has made it just now.
            File.Delete(partial);
        }
    }
}
