using System.Globalization;
using Trifase.Core.Tables;
using Trifase.Scheduling.Learning;
using Trifase.Scheduling.Replays;
using Trifase.Scheduling.Sites;

namespace Trifase.Cli.Replays;

/// <summary>A row of a table of sessions.</summary>
internal sealed record SessionEntry(TableRow Row, string Id, DateTimeOffset? Arrival, DateTimeOffset? Departure, double? EnergyKwh)
{
    public required string Station { get; init; }

    public required string Evse { get; init; }

    public required Needs Stated { get; init; }

    public required string? Token { get; init; }

    public required int? Priority { get; init; }
}

/// <summary>Finds each session its outlet.</summary>
internal sealed class Parking(Table table, SiteLayout site)
{
    private readonly ILookup<string, Outlet> stations =
        site.Outlets.ToLookup(outlet => outlet.Station.Normalize(), StringComparer.OrdinalIgnoreCase);
    private readonly DateTimeOffset[] freeFrom = new DateTimeOffset[site.Outlets.Count];
    private readonly Dictionary<string, Outlet> usual = [];

    /// <summary>In order of arrival.</summary>
    public List<PastSession> Place(IEnumerable<SessionEntry> entries, bool anyOutlet)
    {
        var (sessions, crowded) = (new List<PastSession>(), new List<TableRow>());
        foreach (var entry in entries.OrderBy(entry => entry.Arrival))
        {
            var outlet = anyOutlet ? AnyOutlet(entry) : OwnOutlet(entry);
            var session = new PastSession(entry.Id, outlet, entry.Arrival!.Value, entry.Departure!.Value, entry.EnergyKwh!.Value)
            {
                Stated = entry.Stated,
                Token = entry.Token,
                Priority = entry.Priority,
            };
            if (freeFrom[outlet.Index] > session.From)
            {
                crowded.Add(entry.Row);
                if (anyOutlet)
                    continue;
            }

            sessions.Add(session);
            freeFrom[outlet.Index] = new[] { freeFrom[outlet.Index], session.Until }.Max();
        }

        table.Note(crowded, anyOutlet
            ? "left out, as no outlet was free."
            : "the outlet was still taken, and both cars were replayed. With --any-outlet each takes a free one.");
        return sessions;
    }

    /// <summary>Where the same driver stood before if that is free, and else the one that has been free longest.</summary>
    private Outlet AnyOutlet(SessionEntry entry)
    {
        var driver = entry.Token ?? entry.Station;
        return usual[driver] = driver.Length > 0 && usual.TryGetValue(driver, out var outlet) && freeFrom[outlet.Index] <= entry.Arrival
            ? outlet
            : site.Outlets.MinBy(other => freeFrom[other.Index])!;
    }

    private Outlet OwnOutlet(SessionEntry entry)
    {
        var own = stations[entry.Station].ToList();
        if (own.Exists(outlet => outlet.Station == entry.Station))
            own.RemoveAll(outlet => outlet.Station != entry.Station);
        if (own is [])
        {
            throw table.Wrong(entry.Row, SessionColumns.Station, $"is no station of the site, which has "
                + $"{string.Join(", ", stations.Take(3).Select(station => station.Key))}{(stations.Count > 3 ? " and others" : "")}. "
                + "Add it to the site, or let each car take a free outlet with --any-outlet.");
        }

        return own.Count > 1 && int.TryParse(entry.Evse, CultureInfo.InvariantCulture, out var evse)
            ? own.Find(outlet => outlet.Evse == evse) ?? throw table.Wrong(entry.Row, SessionColumns.Evse, "is no EVSE of that station.")
            : own.MinBy(outlet => freeFrom[outlet.Index])!;
    }
}
