using Trifase.Acceptance.Plans;

namespace Trifase.Acceptance;

/// <summary>Takes a run through one sitting: waits for the charger, runs the tests that are due, and leaves it as it was.</summary>
public sealed class Runner
{
    /// <summary>With the time to put things back, an unattended sitting stays under ten minutes.</summary>
    private static readonly TimeSpan UnattendedTime = TimeSpan.FromMinutes(8.5), TimeToRestore = TimeSpan.FromSeconds(80);

    private readonly TestServer server;
    private readonly AcceptanceOptions options;
    private readonly Sitting sitting;
    private readonly List<TestCase> chosen;

    /// <param name="server">It must get its first connection only afterwards.</param>
    public Runner(AcceptanceRun run, TestServer server, AcceptanceOptions options)
    {
        (this.server, this.options, sitting) = (server, options, new(run, server, options));
        chosen = [.. PlanBook.AllOf(run.Plan).Where(test => options.Only?.Contains(test.Id) ?? true)];
        server.Answers.SpeaksBusExtension = run.Plan == TestPlan.Bus;
        server.Answers.BootInterval = chosen.Exists(test => test.Number == 1) ? sitting.Pace.Heartbeat : options.Heartbeat;
    }

    /// <summary>As it stands.</summary>
    public AcceptanceRun Run => sitting.Run;

    /// <param name="stop">Ends the sitting once the charger's settings are back.</param>
    /// <param name="abandon">Ends it at once. The next sitting puts them back.</param>
    public async Task<AcceptanceRun> RunAsync(CancellationToken stop, CancellationToken abandon = default)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(stop, abandon);
        var listed = chosen.Where(test => Run.ResultOf(test.Id) is null)
            .Aggregate(Run, (all, test) => all.With(test.Result(TestVerdict.Skipped, "It has not been run.")));
        await sitting.ChangeAsync(_ => listed with { EndedAt = null, Problem = null, Current = null });

        string? problem = null;
        try
        {
            await OpenAsync(either.Token, abandon);
            await RunAllAsync(either.Token, abandon);
        }
        catch (TestEnded ended)
        {
            problem = ended.Message;
        }
        catch (OperationCanceledException) when (either.IsCancellationRequested)
        {
            problem = "The run was stopped.";
        }

        problem ??= Run.ToRestore.Count > 0 ? "The charger's settings are not all back. Resume the run to restore them." : null;
        await sitting.ChangeAsync(now => now with { EndedAt = server.Time.GetUtcNow(), Problem = problem, Current = null });
        return Run;
    }

    private async Task OpenAsync(CancellationToken stop, CancellationToken abandon)
    {
        if (!await server.Transcript.UntilAsync(() => server.Link is not null, options.WaitForCharger, stop))
            throw TestEnded.Skip($"The charger has not connected within {Say.Seconds(options.WaitForCharger)}.");

        sitting.BeganAt = server.Time.GetUtcNow();
        try
        {
            await new Opening(sitting, new(sitting, stop)).RunAsync(testsAnything: chosen.Count > 0);
        }
        catch (Exception error) when (error is TestEnded or OperationCanceledException && !sitting.IsOtherCharger)
        {
            await RestoreAsync(new(sitting, abandon), abandon);
            throw;
        }
    }

    private async Task RunAllAsync(CancellationToken stop, CancellationToken abandon)
    {
        // New firmware goes in first, so that all other verdicts are about it.
        var order = chosen.OrderByDescending(test => test.InstallsFirmware && options.Firmware is not null).ToList();
        var opening = server.Transcript.Since(0);
        var sawOpening = false;
        try
        {
            foreach (var test in order.Where(test => options.Only is not null || !Run.Stands(Run.ResultOf(test.Id)!)))
            {
                if (!await server.Transcript.UntilAsync(() => server.Link is not null, sitting.Pace.Return, stop))
                    throw TestEnded.Skip("The charger has gone, and has not come back.");
                if (server.Transcript.IsFlooded)
                    throw TestEnded.Skip("The charger has sent too much to keep.");
                if (TimeLeft() <= TimeSpan.Zero)
                    throw TestEnded.Skip("The ten minutes of an unattended run are over. Resume it for the rest.");
                sawOpening |= test.Number == 1;
                await RunOneAsync(test, test.Number == 1 ? opening : [], stop, abandon);
            }
        }
        finally
        {
            if (order.Count > 0)
                await sitting.ChangeAsync(now => Findings.Replace(now, test: null, sawOpening ? [] : opening));
        }

        // Where no test has run, the first boot's short heartbeat is still in force.
        await RestoreAsync(new(sitting, abandon), abandon);
    }

    private TimeSpan TimeLeft() =>
        options.Person is null ? sitting.BeganAt + UnattendedTime * options.Patience - server.Time.GetUtcNow() : TimeSpan.MaxValue;

    /// <param name="earlier">What came before the test, and counts for it.</param>
    private async Task RunOneAsync(TestCase test, List<Entry> earlier, CancellationToken stop, CancellationToken abandon)
    {
        if (options.Person is null && test.Unattended == Unattended.No)
        {
            // An attended sitting's verdict is not lost to one that could not judge.
            if (Run.ResultOf(test.Id)!.StartedAt is null)
                await sitting.ChangeAsync(now => now.With(test.Result(TestVerdict.Skipped, "It needs a person at the charger.")));
            return;
        }

        await sitting.ChangeAsync(now => now with { Current = test.Id });
        var (startedAt, longest) = (server.Time.GetUtcNow(), sitting.Pace.WholeTest);
        var isCutShort = TimeLeft() < longest;
        using var deadline = new CancellationTokenSource(isCutShort ? TimeLeft().Duration() : longest, server.Time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(stop, deadline.Token);
        var trial = new Trial(sitting, either.Token);
        TestResult? result = null;
        try
        {
            result = await JudgeAsync(test, trial);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            result = isCutShort ? test.Result(TestVerdict.Skipped, "The ten minutes of an unattended run are over. Resume it for the rest.")
                : test.Result(TestVerdict.Failed, $"It was not over within {Say.Seconds(longest)}.");
        }
        finally
        {
            var judged = server.Transcript.Since(trial.Begin);
            await RestoreAsync(trial, abandon);
            if (result is not null)
                await RecordAsync(test, result with { StartedAt = startedAt }, trial, [.. earlier, .. judged], earlier);
        }
    }

    private async Task<TestResult> JudgeAsync(TestCase test, Trial trial)
    {
        try
        {
            var detail = await test.Body(trial);
            trial.HoldsInPart = options.Person is null && test.Unattended == Unattended.InPart;
            return trial.HoldsInPart
                ? test.Result(TestVerdict.Skipped, "What needs nobody has held. The rest needs a person at the charger.")
                : test.Result(TestVerdict.Passed, detail);
        }
        catch (TestEnded ended)
        {
            var blamed = new[] { trial.Subject, trial.LastCommand }.FirstOrDefault(test.Proves.Contains);
            return test.Result(ended.Verdict, ended.Message) with { FailedAction = ended.Verdict == TestVerdict.Failed ? blamed : null };
        }
    }

    private async Task RestoreAsync(Trial trial, CancellationToken abandon)
    {
        using var deadline = new CancellationTokenSource(
            options.Person is null ? TimeToRestore * options.Patience : sitting.Pace.WholeTest, server.Time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(abandon, deadline.Token);
        try
        {
            await new Restoration(sitting, new(sitting, either.Token)).AfterAsync(trial);
        }
        catch (Exception error) when (error is TestEnded or OperationCanceledException)
        {
            // What is left stays in the run, and is tried again after the next test or in the next sitting.
        }
    }

    private Task RecordAsync(TestCase test, TestResult result, Trial trial, List<Entry> judged, List<Entry> earlier)
    {
        var before = Run.ResultOf(test.Id)!;
        var isMended = trial.HoldsInPart && before is { Verdict: TestVerdict.Failed, WasUnattended: true };
        var isNoNews = result.Verdict == TestVerdict.Skipped && before.Verdict != TestVerdict.Skipped && !isMended;
        if (isNoNews)
            return sitting.ChangeAsync(now => now with { Current = null });

        List<Entry> all = [.. earlier, .. server.Transcript.Since(trial.Begin)];
        if (result.Verdict != TestVerdict.Failed && all.Find(entry => entry.Violations.Count > 0) is { } broken)
        {
            judged = all;
            result = result with
            {
                Verdict = TestVerdict.Failed,
                Detail = $"{broken.Action ?? "OCPP-J"} breaks the schema: {broken.Violations[0]}",
            };
        }

        result = result with
        {
            Notes = trial.Notes,
            Seconds = Math.Round((server.Time.GetUtcNow() - result.StartedAt!.Value).TotalSeconds, 1),
            WasUnattended = !trial.IsAttended,
            Attempts = before.Attempts + 1,
            Firmware = sitting.Charger?.Firmware,
            Actions = [.. all.Where(entry => entry.Kind == Happening.Result).Select(entry => entry.Action).OfType<string>().Distinct()],
            Messages = Findings.EvidenceOf(judged, test),
        };
        return sitting.ChangeAsync(now => Findings.Replace(now.With(result), test.Id, all) with { Current = null });
    }
}
