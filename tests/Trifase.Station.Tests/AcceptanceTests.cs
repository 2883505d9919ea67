using Trifase.Acceptance;
using Trifase.Acceptance.Results;
using Trifase.Acceptance.Serving;

namespace Trifase.Station.Tests;

public class AcceptanceTests
{
    /// <summary>
    /// They take real minutes, nearly all of it waiting, so several stations share them. A kit has no cabinet switch for 25.
    /// </summary>
    private static readonly string[][] Shares =
    [
        ["1", "2", "4", "5", "20", "23"], ["3", "7", "6", "11"], ["8", "10", "24"], ["9", "13", "14", "16"], ["12", "15"],
        ["17", "18", "19", "clear-cache", "data-transfer", "diagnostics"], ["21", "22"],
    ];

    [Fact]
    public async Task The_real_program_passes_every_test_that_applies_to_it_over_a_noisy_line()
    {
        var results = (await Task.WhenAll(Shares.Select(share => Task.Run(() => RunAsync(share)))))
            .SelectMany(run => run.Tests.Concat(run.Extras)).ToList();

        Assert.All(results, test => Assert.True(
            test.Verdict == TestVerdict.Passed,
            $"{test.Id}: {test.Detail}\n{string.Join('\n', test.Messages.Select(one => $"{one.At:mm:ss.f} {one.Text}"))}"));
        Assert.Equal(Enumerable.Range(1, 24), results.Select(test => test.Number).OfType<int>().Order());
    }

    private static async Task<AcceptanceRun> RunAsync(string[] tests)
    {
        var url = new Uri($"ws://127.0.0.1:{Machine.FreePort()}/CP1");
        using var kit = new Kit();

        // The image is a script here, and installing it is running it.
        using var pi = new Pi(url, [kit], new { installer = "/bin/sh" });
        var run = new AcceptanceRun(TestPlan.Ocpp16, "CP1", DateTimeOffset.UtcNow) { Cards = Person.Cards };
        var options =
            new AcceptanceOptions { Person = new Person(pi, kit), Firmware = new("image", () => new MemoryStream("true\n"u8.ToArray())) };

        // Intervals are judged by the real clock, which a machine that runs all other tests beside these may disturb once.
        for (var sittings = 0; sittings < 2 && tests is not []; sittings++)
        {
            var server = new TestServer(TimeProvider.System);
            var runner = new Runner(run, server, options with { Only = tests });
            await using var listener = new Listener(server, new(new(IPAddress.Loopback, url.Port), "", "CP1"));
            await listener.StartAsync();
            for (var sitting = runner.RunAsync(CancellationToken.None); !sitting.IsCompleted; await Task.WhenAny(sitting, Task.Delay(500)))
            {
                // As systemd would.
                if (pi.Process?.HasExited != false)
                    pi.Start();
            }

            run = runner.Run;
            tests = [.. run.Tests.Concat(run.Extras).Where(test => test.Verdict != TestVerdict.Passed).Select(test => test.Id)];
        }

        Assert.Empty(run.Findings);
        return run;
    }

    private sealed class Person(Pi pi, Kit kit) : IPerson
    {
        public static string[] Cards { get; } = ["04A1B2C3", "04D4E5F6A7B8C9"];

        public async Task<bool> DoAsync(Instruction instruction, CancellationToken cancellation)
        {
            if (instruction.Deed == Deed.PresentCard)
                pi.Swipe(Cards[instruction.Card]);
            else
                kit.Do(board => board.IsPlugged = instruction.Deed == Deed.PlugIn);

            // No person is quicker.
            await Task.Delay(TimeSpan.FromSeconds(2), cancellation);
            return true;
        }
    }
}
