using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;

namespace Trifase.Station.Tests.Rig;

/// <summary>The real program, with its data folder and its one file.</summary>
internal sealed class Pi : IDisposable
{
    private readonly ConcurrentQueue<string> log = new();
    private readonly string[] flags;

    /// <param name="settings">For its file.</param>
    public Pi(Uri url, IEnumerable<Kit> kits, object? settings = null, string language = "en")
    {
        File.WriteAllText(Folder.Combine("station.json"), JsonSerializer.Serialize(settings ?? new { }));
        flags =
        [
            "--config", Folder.Combine("station.json"), "--url", url.AbsoluteUri, "--reader", "stdin", "--data", Folder.Combine("data"),
            "--language", language, .. kits.SelectMany(kit => new[] { "--evse", kit.Port }),
        ];
    }

    public static string Program { get; } = Server.Program.Replace("Trifase.Cli", "Trifase.Station") + "-station";

    public TemporaryFolder Folder { get; } = new();

    public Dictionary<string, string?> Environment { get; } = [];

    public Process Process { get; private set; } = null!;

    public string Log => string.Join('\n', log);

    public Pi Start()
    {
        var start = new ProcessStartInfo(
            Program, flags)
        { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };
        foreach (var (name, value) in Environment)
            start.Environment[name] = value;
        Process = Process.Start(start)!;
        Process.OutputDataReceived += (_, line) => log.Enqueue(line.Data ?? "");
        Process.ErrorDataReceived += (_, line) => log.Enqueue(line.Data ?? "");
        Process.BeginOutputReadLine();
        Process.BeginErrorReadLine();
        return this;
    }

    public void Swipe(string card) => Process.StandardInput.WriteLine(card);

    public Task<Finished> CheckAsync(params string[] more) => Machine.RunAsync(Program, ["check", .. flags, .. more]);

    public void Kill()
    {
        Process?.Kill();
        Process?.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        Folder.Dispose();
        TestContext.Current.TestOutputHelper?.WriteLine(Log);
        Assert.DoesNotContain("Unhandled exception", Log);
    }
}
