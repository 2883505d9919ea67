using System.Diagnostics;

namespace Trifase.EndToEnd.Tests.Simulator;

[Trait("Databases", "One")]
public class SimulateTests(SharedServer shared) : OperatorTests(shared)
{
    [Theory]
    [InlineData("ac", V16)]
    [InlineData("dc-dual", V201)]
    [InlineData("pantograph", V16)]
    public async Task Each_station_makes_its_sessions_and_the_server_agrees_on_the_energy(string model, string protocol)
    {
        const string Token = "0200000000AB";
        await Api.AddOpenStationsAsync("P1", "P2");
        await Api.PutAsync($"tokens/{Token}");

        var record = await Api.SimulateAsync(
            "--stations", "2", "--prefix", "P", "--model", model, "--protocol", protocol, "--token", Token,
            "--sessions", "2", "--speed", "5000");

        var sessions = await SessionsShouldBe([.. Enumerable.Repeat(new { token = Token, status = "ended", flags = None }, 4)]);
        Assert.All(sessions.Each<long>("energyWh"), wh => Assert.True(wh > 1000));
        record.ShouldHave(new { sessions = 4, energyWh = sessions.Each<long>("energyWh").Sum() });
    }

    [Fact]
    public async Task The_example_scenario_runs_as_written()
    {
        await Api.AddOpenStationsAsync("SIM1", "SIM2", "SIM3");
        await Api.PutAsync("tokens/CARD1");
        await Api.PutAsync("tokens/020000000001");

        var record = await Api.SimulateAsync(
            "--scenario", Path.Combine(Machine.RepositoryRoot, "examples/bad-day.yaml"), "--speed", "20000");

        record.ShouldHave(new { sessions = 5, energyWh = 3680 + 1840 + 20_000 + 10_000 + 40_000 });
    }

    [Fact]
    public async Task With_a_data_folder_the_next_run_hands_in_what_the_last_could_not()
    {
        using var data = new TemporaryFolder();
        await Api.AddOpenStationsAsync("SIM1");
        string[] flags = ["--data", data.Path, "--speed", "20000"];

        var first = await Api.PlayAsync($"steps: [plug, swipe: {Card}, break: link, wait: 15m, unplug]", flags);
        await Api.PlayAsync($"steps: [plug, swipe: {Card}, wait: 30m, unplug]", flags);

        first["stations"]![0].ShouldHave(new { unsent = 16 });
        await SessionsShouldBe(new { energyWh = 11_040, flags = None }, new { energyWh = 5520, flags = None });
    }

    [Fact]
    public async Task In_a_terminal_the_keys_work_the_chosen_station()
    {
        await Api.AddOpenStationsAsync("SIM1", "SIM2");
        var command = $"stty cols 100 rows 30; '{Server.Program}' simulate --url {Api.BaseUrl()} --stations 2 --sessions 0 --token {Card}";
        string[] arguments = OperatingSystem.IsLinux() ? ["-qec", command, "/dev/null"] : ["-q", "/dev/null", "sh", "-c", command];
        using var terminal = Process.Start(new ProcessStartInfo("script", arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            Environment = { ["TERM"] = "xterm" },
        })!;
        var screen = terminal.StandardOutput.ReadToEndAsync();
        async Task PressAsync(string keys, string status)
        {
            await terminal.StandardInput.WriteAsync(keys);
            await Wait.Until(async () => (await Api.GetAsync("stations/SIM2"))["connectors"]!.AsArray()[^1].ShouldHave(new { status }));
        }

        try
        {
            await PressAsync("", "available");
            await PressAsync("\eOBps", "charging");
            await PressAsync("g", "faulted");
            await PressAsync("ru", "available");
            await terminal.StandardInput.WriteAsync("q");
            await terminal.WaitForExitAsync().WaitAsync(Wait.Deadline);
        }
        finally
        {
            terminal.Kill(entireProcessTree: true);
        }

        Assert.Equal(0, terminal.ExitCode);
        Assert.Contains("> SIM2/1", await screen);
        await SessionsShouldBe(new { station = "SIM2", stopReason = "other" });
    }

    [Fact]
    public async Task A_password_and_a_certificate_are_both_checked()
    {
        var password = (await Api.PutAsync("stations/SIM1", new { security = "tls" })).Text("password");
        var root = Server.Data.Combine("root.pem");
        await File.WriteAllTextAsync(root, TestCertificate.ServerRoot.Pem());
        Task<Finished> TryAsync(params string[] arguments) =>
            Machine.RunAsync(Server.Program, ["simulate", "--url", Api.TlsStationUrl("").AbsoluteUri, "--token", Card, .. arguments]);

        ShouldFail(await TryAsync("--password", password), 1, "certificate is not trusted");
        ShouldFail(await TryAsync("--ca", root), 1, "wants a password");
        ShouldFail(await TryAsync("--ca", root, "--password", "wrong"), 1, "refused the password");
        Assert.Equal(0, (await TryAsync("--ca", root, "--password", password, "--speed", "20000")).Status);
        await SessionsShouldBe(new { status = "ended" });
    }

    [Theory]
    [InlineData("--prefix NOBODY", 1, "does not know")]
    [InlineData("--token STOLEN", 1, "STOLEN was refused (Invalid)")]
    [InlineData("--model tram", 2, "--model takes ac or dc-dual or pantograph")]
    [InlineData("--stations 0", 2, "--stations takes a whole number")]
    [InlineData("--set HeartbeatInterval=often", 2, "HeartbeatInterval takes a whole number")]
    [InlineData("--scenario no-such-file.yaml", 2, "no-such-file.yaml")]
    public async Task A_refusal_or_a_wrong_flag_is_explained(string arguments, int status, string message)
    {
        await Api.AddOpenStationsAsync("SIM1");

        ShouldFail(await Api.TrySimulateAsync(arguments.Split(' ')), status, message);
    }

    [Fact]
    public async Task A_wrong_url_is_explained()
    {
        ShouldFail(await Machine.RunAsync(Server.Program, "simulate", "--url", "127.0.0.1/ocpp"), 2, "ws:// or wss://");
        ShouldFail(
            await Machine.RunAsync(Server.Program, "simulate", "--url", $"ws://127.0.0.1:{Machine.FreePort()}", "--wait", "0"),
            1, "nothing listens");
    }

    [Theory]
    [InlineData("steps:\n  - plug\n  - wait: 20", 2, ":3: wait takes a time")]
    [InlineData("steps:\n  - dance", 2, ":2: an item of steps takes one of plug, swipe")]
    [InlineData("steps:\n  - plug: {battery: 3}", 2, "'battery' is not known here")]
    [InlineData("steps:\n  - {unplug, evse: 2}", 2, "evse takes one of 1, not '2'")]
    [InlineData("stations: [{id: A}, {id: A}]", 2, "The station A is there twice")]
    [InlineData("steps: [plug", 2, "not valid YAML or JSON")]
    [InlineData("steps:\n  - {until: charging, within: 1s}", 1, ":2: at SIM1, it is Available")]
    [InlineData("steps:\n  - swipe: 007", 1, "the token was refused (Invalid)")]
    public async Task A_bad_scenario_is_explained_with_its_line(string scenario, int status, string message)
    {
        using var folder = new TemporaryFolder();
        await File.WriteAllTextAsync(folder.Combine("bad.yaml"), scenario);
        await Api.AddOpenStationsAsync("SIM1");

        ShouldFail(await Api.TrySimulateAsync("--scenario", folder.Combine("bad.yaml"), "--speed", "100"), status, message);
    }

    private static void ShouldFail(Finished finished, int status, string message)
    {
        Assert.Contains(message, finished.Error);
        Assert.Equal(status, finished.Status);
    }
}
