namespace Trifase.Scheduling.Live;

/// <summary>
/// A building's load as it is to be counted: the highest of its recent readings, so that offers do not follow each flicker.
/// </summary>
internal sealed class BuildingMeter
{
    private static readonly TimeSpan Hold = TimeSpan.FromSeconds(20);

    private readonly List<(DateTimeOffset At, LineValues Amps)> recent = [];

    public LineValues? Latest => recent is [.., var last] ? last.Amps : null;

    /// <param name="amps">What a building feeds back counts as nothing, since a cloud ends it at once.</param>
    public void Read(LineValues amps, DateTimeOffset at)
    {
        if (recent is [.., var last] && at < last.At)
            return;

        recent.RemoveAll(earlier => at - earlier.At > Hold || Enumerable.Range(0, 3).All(line => earlier.Amps[line] <= amps[line]));
        recent.Add((at, LineValues.Of(line => Math.Max(0, amps[line]))));
    }

    /// <summary>Null if the readings are stale.</summary>
    public LineValues? Counted(Building building, DateTimeOffset now)
    {
        if (recent is not [.., var last] || now - last.At > TimeSpan.FromSeconds(building.StaleAfterSeconds))
            return null;

        var held = recent.FindAll(reading => reading == last || now - reading.At <= Hold);
        return LineValues.Of(line => Math.Ceiling(held.Max(reading => reading.Amps[line]) * 2) / 2);
    }
}
