using Xunit.Sdk;

namespace Trifase.EndToEnd.Tests.Snapshots;

[Trait("Databases", "One")]
public sealed class RefreshTests : IDisposable
{
    private const string Committed = "old: int\n";

    private static readonly Part Old = new("old", "int"), New = new("new", "int");

    private readonly TemporaryFolder folder = new();

    public RefreshTests() => File.WriteAllText(Stored, Committed);

    private string Stored => folder.Combine("sample.txt");

    [Fact]
    public void An_addition_fails_until_it_is_refreshed()
    {
        var failure = Assert.Throws<FailException>(() => new Snapshot(Stored, refreshes: false).ShouldMatch([Old, New]));
        Assert.EndsWith("Run tools/refresh-snapshots and commit it.\nnew: int", failure.Message);

        new Snapshot(Stored, refreshes: true).ShouldMatch([Old, New]);

        Assert.Equal("new: int\nold: int\n", File.ReadAllText(Stored));
        new Snapshot(Stored, refreshes: false).ShouldMatch([Old, New]);
    }

    [Fact]
    public void A_refresh_does_not_cure_a_break()
    {
        var failure = Assert.Throws<FailException>(() => new Snapshot(Stored, refreshes: true).ShouldMatch([New]));

        Assert.EndsWith("old was removed", failure.Message);
        Assert.Equal(Committed, File.ReadAllText(Stored));
    }

    [Fact]
    public void A_refresh_does_not_make_a_deleted_snapshot_anew()
    {
        File.Delete(Stored);

        Assert.Throws<FileNotFoundException>(() => new Snapshot(Stored, refreshes: true).ShouldMatch([New]));
    }

    public void Dispose() => folder.Dispose();
}
