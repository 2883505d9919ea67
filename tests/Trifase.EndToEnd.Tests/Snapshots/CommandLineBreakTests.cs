namespace Trifase.EndToEnd.Tests.Snapshots;

[Trait("Databases", "One")]
public class CommandLineBreakTests
{
    private const string Help = """
        Usage:
          tool run <file> [<copy>] [options]

        Arguments:
          <file>  What to read.
          <copy>  Where to write.

        Options:
          --url <URL> (REQUIRED)  The server
          -w, --wait <TIME>       How long [default: 10s]
          --mode <fast|safe>      How
          --set <KEY>             A setting. Repeatable
          --json                  As JSON
        """;

    [Theory]
    [InlineData("--json ", "--text ", "--json was removed")]
    [InlineData("-w, ", "", "-w was removed")]
    [InlineData("--json ", "--json <FILE> ", "--json was switch, and is now FILE")]
    [InlineData("<KEY>", "<N>", "--set was KEY, and is now N")]
    [InlineData("fast|safe", "fast|slow", "--mode has lost 'safe'")]
    [InlineData("10s", "5s", "--wait has lost default 10s")]
    [InlineData(" Repeatable", "", "--set has lost repeatable")]
    [InlineData("<KEY>", "<KEY> (REQUIRED)", "--set is now required")]
    [InlineData("As JSON", "As JSON\n  --key <KEY> (REQUIRED)  Yours", "--key is new, and must be supplied")]
    [InlineData("[<copy>]", "<copy>", "argument 2 is now required")]
    [InlineData("\n  <copy>  Where to write.", "", "argument 2 was removed")]
    public void A_break_is_named(string was, string now, string message) => Assert.Contains($"tool run > {message}", BreaksOf(was, now));

    [Theory]
    [InlineData("As JSON", "Reworded\n  --key <KEY>  Yours")]
    [InlineData("fast|safe", "fast|safe|slow")]
    [InlineData(" (REQUIRED)", "")]
    [InlineData("<file> [", "[<file>] [")]
    public void An_addition_or_a_relaxation_is_no_break(string was, string now) => Assert.Empty(BreaksOf(was, now));

    [Fact]
    public void A_removed_command_is_named() =>
        Assert.Equal(["tool run was removed"], Breaks.Between(Describe(Help), Part.Write([CommandLineParts.Of("tool go", Help)])));

    private static List<string> BreaksOf(string was, string now)
    {
        var (earlier, later) = (Describe(Help), Describe(Help.Replace(was, now)));
        Assert.NotEqual(earlier, later);
        return Breaks.Between(earlier, later);
    }

    private static string Describe(string help) => Part.Write([CommandLineParts.Of("tool run", help)]);
}
