namespace Trifase.Acceptance.Tests.Harness;

internal static class Verdicts
{
    public static TestResult Of(this AcceptanceRun run, string id) => run.Tests.Concat(run.Extras).Single(test => test.Id == id);

    public static TestResult ShouldBe(this TestResult test, TestVerdict verdict, string detail = "")
    {
        var said = test.Detail.Replace('\u00A0', ' ');
        Assert.True(
            test.Verdict == verdict && said.Contains(detail, StringComparison.Ordinal),
            $"{test.Id} {test.Verdict}: {said}\n"
                + $"{string.Join('\n', test.Messages.Select(one => $"{one.At:mm:ss.f} {one.From} {one.Text}"))}");
        return test;
    }

    /// <summary>The others of the plan must have passed.</summary>
    public static void ShouldSkipOnly(this AcceptanceRun run, params int[] numbers)
    {
        Assert.All(run.Tests, test => test.ShouldBe(numbers.Contains(test.Number!.Value) ? TestVerdict.Skipped : TestVerdict.Passed));
        Assert.Equal((null, 0, 0, 0), (run.Problem, run.Findings.Count, run.ToRestore.Count, run.LeftChanged.Count));
    }

    public static string[] PassedExtras(this AcceptanceRun run)
    {
        Assert.All(run.Extras.Where(test => test.Verdict != TestVerdict.Skipped), test => test.ShouldBe(TestVerdict.Passed));
        return [.. run.Extras.Where(test => test.Verdict == TestVerdict.Passed).Select(test => test.Id)];
    }
}
