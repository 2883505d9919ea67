using System.ComponentModel;
using System.Diagnostics;

namespace Trifase.Station.Boards;

/// <summary>Hands a downloaded image to the owner's own program, which alone knows what it is and whose signature it needs.</summary>
internal static class Installer
{
    private static readonly TimeSpan Longest = TimeSpan.FromMinutes(15);

    /// <summary>True if the program has ended with status 0.</summary>
    public static async Task<bool> RunAsync(string program, Stream image, string folder, CancellationToken cancellation)
    {
        var file = Path.GetFullPath(Path.Combine(folder, "firmware.image"));
        try
        {
            await using (var copy = File.Create(file))
                await image.CopyToAsync(copy, cancellation);

            // Its input is not ours, from which cards may come.
            using var process = Process.Start(new ProcessStartInfo(program, [file]) { RedirectStandardInput = true })!;
            process.StandardInput.Close();
            await process.WaitForExitAsync(cancellation).WaitAsync(Longest, cancellation)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (process.HasExited)
                return process.ExitCode == 0;
            process.Kill(entireProcessTree: true);
            return false;
        }
        catch (Exception error) when (error is IOException or Win32Exception)
        {
            return false;
        }
        finally
        {
            File.Delete(file);
        }
    }
}
