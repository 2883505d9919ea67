namespace Trifase.Acceptance.Trials;

/// <summary>Ends a test that will not pass.</summary>
internal sealed class TestEnded(TestVerdict verdict, string detail) : Exception(detail)
{
    public TestVerdict Verdict => verdict;

    public static TestEnded Fail(string detail) => new(TestVerdict.Failed, detail);

    public static TestEnded Skip(string detail) => new(TestVerdict.Skipped, detail);
}
