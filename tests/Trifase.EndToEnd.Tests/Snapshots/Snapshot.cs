namespace Trifase.EndToEnd.Tests.Snapshots;

/// <summary>A committed list of parts. A refresh writes additions to it, and never a breaking change.</summary>
internal sealed class Snapshot(string file, bool refreshes)
{
    private const int MostShown = 30;

    public static Snapshot Named(string name) => new(
        Path.Combine(Machine.RepositoryRoot, "tests/snapshots", $"{name}.txt"),
        refreshes: Environment.GetEnvironmentVariable("TRIFASE_TEST_REFRESH") == "1");

    public void ShouldMatch(IEnumerable<Part> parts)
    {
        // A missing file is an error even in a refresh, which could otherwise be had by deleting it.
        var (committed, present) = (File.ReadAllText(file), Part.Write(parts));
        if (Breaks.Between(committed, present) is [_, ..] breaks)
            Fail("This would break programs that were written against a release. Keep the old form beside the new", breaks);

        if (committed == present)
            return;

        if (refreshes)
            File.WriteAllText(file, present);
        else
            Fail("The snapshot is behind. Run tools/refresh-snapshots and commit it", present.Split('\n').Except(committed.Split('\n')));
    }

    private void Fail(string advice, IEnumerable<string> lines) =>
        Assert.Fail($"{Path.GetFileName(file)}: {advice}.\n{string.Join('\n', lines.Take(MostShown))}");
}
