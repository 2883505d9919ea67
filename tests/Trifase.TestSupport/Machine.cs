using System.Diagnostics;
using System.Net.NetworkInformation;

namespace Trifase.TestSupport;

public sealed record Finished(int Status, string Output, string Error);

public static class Machine
{
    public static string RepositoryRoot { get; } = FindRoot(new(AppContext.BaseDirectory));

    /// <summary>A file of another project's build, of the same configuration as the tests'.</summary>
    public static string Built(string project, string file) => Path.Combine(
        RepositoryRoot, project, Path.GetRelativePath(Path.Combine(AppContext.BaseDirectory, "../../.."), AppContext.BaseDirectory), file);

    /// <summary>From below the range that the system hands out, where any connection might take it before it is used.</summary>
    public static int FreePort()
    {
        var taken = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Select(listener => listener.Port);
        return Enumerable.Range(10_000, 20_000).Except(taken).Shuffle().First();
    }

    public static async Task<Finished> RunAsync(string program, params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = Path.GetTempPath(),
        })!;
        try
        {
            var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            await process.WaitForExitAsync().WaitAsync(Wait.Deadline * 2);
            return new(process.ExitCode, await output, await error);
        }
        finally
        {
            process.Kill(entireProcessTree: true);
        }
    }

    public static async Task<string> SucceedAsync(string program, params string[] arguments) => await RunAsync(program, arguments) switch
    {
        { Status: 0 } finished => finished.Output,
        var failed => throw new InvalidOperationException($"{program} ended with {failed.Status}:\n{failed.Output}\n{failed.Error}"),
    };

    public static Task SignalAsync(this Process process, string signal) => SucceedAsync("sh", "-c", $"kill -{signal} {process.Id}");

    private static string FindRoot(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "Trifase.slnx")) ? folder.FullName : FindRoot(folder.Parent!);
}

public sealed class TemporaryFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("trifase-test-").FullName;

    public string Combine(string name) => System.IO.Path.Combine(Path, name);

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
