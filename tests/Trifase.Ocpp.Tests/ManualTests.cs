using System.Text.RegularExpressions;

namespace Trifase.Ocpp.Tests;

public class ManualTests
{
    [Theory]
    [InlineData("From a station", OcppSide.Station)]
    [InlineData("To a station", OcppSide.Server)]
    public void The_manual_lists_every_message_once_for_each_version_that_has_it(string heading, OcppSide sentBy)
    {
        var page = File.ReadAllText(Path.Combine(Machine.RepositoryRoot, "docs/ocpp.md"));
        var versions = OcppVersion.All.Select(version => version.Subprotocol["ocpp".Length..]).ToList();

        var listed =
            from row in Regex.Matches(
                page.Split($"### {heading}\n")[1].Split("\n#")[0], @"^\| (.+?) \| ([\d.]+)(?:–([\d.]+))? \|", RegexOptions.Multiline)
            let last = row.Groups[row.Groups[3].Success ? 3 : 2].Value
            from version in versions[versions.IndexOf(row.Groups[2].Value)..(versions.IndexOf(last) + 1)]
            from action in row.Groups[1].Value.Split(", ")
            select $"ocpp{version} {action}";

        var known = OcppVersion.All.SelectMany(version =>
            version.Actions.Values.Where(action => action.SentBy.HasFlag(sentBy)).Select(action => $"{version} {action.Name}"));
        Assert.Equal(known.Order(StringComparer.Ordinal), listed.Order(StringComparer.Ordinal));
    }
}
