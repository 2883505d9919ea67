using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using UglyToad.PdfPig;

namespace Trifase.EndToEnd.Tests.Acceptance;

[Trait("Databases", "One")]
public sealed class AcceptCommandTests(SharedServer shared) : IDisposable
{
    private readonly TemporaryFolder folder = new();

    /// <summary>A run of the plan ocpp16 in which all has passed but test 23.</summary>
    public static JsonObject AllButOne(JsonNode run, string firmware)
    {
        run["tests"] = new JsonArray([.. Enumerable.Range(1, 25).Where(number => number != 23).Select(number =>
            JsonNode.Parse(
                $$"""{"id":"{{number}}","number":{{number}},"title":"","verdict":"passed","detail":"","firmware":"{{firmware}}"}"""))]);
        return run.AsObject();
    }

    [Fact]
    public async Task Another_clients_charger_is_judged_over_tls_reported_on_and_certified_once_all_has_passed()
    {
        await File.WriteAllTextAsync(folder.Combine("sheet.csv"), "Función;Soportada\nGet Configuration;Sí\nTriggerMessage.req;no\n");

        var first = await AcceptAsync(
            "--out", folder.Combine("run"), "--only", "20,23,25,tls-version,tls-suites", "--declared", folder.Combine("sheet.csv"),
            "--language", "es");

        Assert.Equal(1, first.Status);
        var run = JsonNode.Parse(first.Output).ShouldHave(new
        {
            tests = new[] { new { number = 20, verdict = "failed" }, new { number = 23, verdict = "passed" },
                new { number = 25, verdict = "skipped" } },
            extras = new[] { new { detail = "It offers up to TLS 1.3." }, new { detail = "It offers 4 of the four." } },
        });
        Assert.Equal(["GetConfiguration", "TriggerMessage"], run["functions"]!.AsArray().Where(line =>
            (bool)line!["differs"]!).Select(line => line.Text("function")));
        Assert.Contains("Faltan estas claves obligatorias: ChargingScheduleMaxPeriods.", TextOf("report.pdf"));
        Assert.Contains("&lt;b&gt;Maker", await File.ReadAllTextAsync(InRun("report.html")));
        Assert.DoesNotContain("<b>", await File.ReadAllTextAsync(InRun("report.html")));
        Assert.Contains("failures=\"1\"", await File.ReadAllTextAsync(InRun("junit.xml")));
        Assert.False(File.Exists(InRun("certificate.jws")));

        await File.WriteAllTextAsync(InRun("results.json"), $"{AllButOne(run, "1.0")}");
        var second = await AcceptAsync("--resume", folder.Combine("run"), "--only", "23", "--issuer", "A utility", "--language", "en");

        Assert.Equal(0, second.Status);
        Assert.Contains("not a certificate of the Open Charge Alliance", TextOf("certificate.pdf"));
        using var key = ECDsa.Create();
        key.ImportFromPem(await File.ReadAllTextAsync(folder.Combine("key.pem")));
        var parts = (await File.ReadAllTextAsync(InRun("certificate.jws"))).Split('.');
        Assert.True(key.VerifyData(
            Encoding.ASCII.GetBytes($"{parts[0]}.{parts[1]}"), Base64Url.DecodeFromChars(parts[2]), HashAlgorithmName.SHA256));
        Assert.Contains("by A utility", (await VerifyAsync("--results", InRun("results.json"))).Output);
        await Machine.SucceedAsync(Server.Program, "accept", "--resume", folder.Combine("run"), "--report", "--language", "es");
        Assert.Equal(0, (await VerifyAsync("--results", InRun("results.json"))).Status);
        Assert.Contains("lang=\"es\"", await File.ReadAllTextAsync(InRun("report.html")));
        Assert.Equal(1, (await VerifyAsync("--signer", "other")).Status);
        Assert.Equal(1, (await VerifyAsync("--results", InRun("junit.xml"))).Status);
    }

    [Theory]
    [InlineData(2, "--listen takes", "--listen", "example.org")]
    [InlineData(2, "needs --tls-certificate", "--listen", "wss://127.0.0.1:0")]
    [InlineData(2, "no test '14'", "--listen", "ws://127.0.0.1:0", "--plan", "bus", "--only", "1,14")]
    [InlineData(2, "no such file", "--listen", "ws://127.0.0.1:0", "--firmware", "missing.bin")]
    [InlineData(1, "has not connected within", "--listen", "ws://127.0.0.1:0", "--wait", "0")]
    public async Task What_keeps_a_run_from_beginning_is_named(int status, string message, params string[] flags)
    {
        var ended = await Machine.RunAsync(
            Server.Program, ["accept", "--station", "CP1", "--language", "en", "--out", folder.Combine("run"), .. flags]);

        Assert.Equal(status, ended.Status);
        Assert.Contains(message, ended.Output + ended.Error);
    }

    public void Dispose() => folder.Dispose();

    private string InRun(string name) => folder.Combine($"run/{name}");

    private string TextOf(string name)
    {
        using var pdf = PdfDocument.Open(InRun(name));
        return string.Join(' ', pdf.GetPages().SelectMany(page => page.GetWords()).Select(word => word.Text));
    }

    private Task<Finished> VerifyAsync(params string[] flags) =>
        Machine.RunAsync(Server.Program, ["certificate", "verify", InRun("certificate.jws"), .. flags]);

    private async Task<Finished> AcceptAsync(params string[] flags)
    {
        var url = $"wss://127.0.0.1:{Machine.FreePort()}/ocpp";
        await File.WriteAllTextAsync(folder.Combine("ca.pem"), TestCertificate.ServerRoot.Pem());
        var accepting = Machine.RunAsync(Server.Program,
        [
            "accept", "--listen", url, "--station", "CP 1", "--password", "secret", "--unattended", "--json", "--signing-key",
            folder.Combine("key.pem"),
            "--tls-certificate", shared.Server.WriteCertificate(name: "Acceptance"), .. flags,
        ]);
        await Wait.Until(() => Assert.Contains(
            System.Net.NetworkInformation.IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners(),
            one => one.Port == new Uri(url).Port));
        await Wait.Until(() => Machine.SucceedAsync(
            "node", Path.Combine(Machine.RepositoryRoot, "tests/Trifase.EndToEnd.Tests/Acceptance/plain-charger.mjs"), url,
            folder.Combine("ca.pem")));
        return await accepting;
    }
}
