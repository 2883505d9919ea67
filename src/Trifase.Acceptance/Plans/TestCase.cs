namespace Trifase.Acceptance.Plans;

/// <summary>How much of a test can be done with nobody there.</summary>
internal enum Unattended
{
    Fully,

    /// <summary>Enough to fail it, and never to pass it.</summary>
    InPart,
    No,
}

/// <param name="Proves">The functions that it judges, the main one first.</param>
/// <param name="Body">Gives what was seen, if the test passes.</param>
internal sealed record TestCase(
    string Id, string Title, string[] Proves, Func<Trial, Task<string>> Body, Unattended Unattended = Unattended.Fully)
{
    public int? Number => int.TryParse(Id, out var number) ? number : null;

    public bool InstallsFirmware => Proves.Contains("UpdateFirmware");

    public TestResult Result(TestVerdict verdict, string detail) => new(Id, Number, Title, verdict, detail);
}
