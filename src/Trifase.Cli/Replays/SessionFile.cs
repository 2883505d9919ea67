using NodaTime;
using Trifase.Core;
using Trifase.Core.Tables;
using Trifase.Scheduling.Replays;
using Trifase.Scheduling.Sharing;
using Trifase.Scheduling.Sites;
using static Trifase.Cli.Replays.SessionColumns;

namespace Trifase.Cli.Replays;

/// <summary>The sessions of a table, each at its outlet. A row that cannot be replayed is left out with a note.</summary>
internal sealed class SessionFile
{
    private const double MostKwh = 3000;

    private static readonly TimeSpan LongestStay = TimeSpan.FromDays(60);
    private static readonly Quantity Count = new(new Dictionary<string, double>());
    private static readonly Quantity Kwh =
        new(new Dictionary<string, double> { ["Wh"] = 0.001, ["kWh"] = 1, ["MWh"] = 1000 }, UsuallyBelow: 1000);

    private readonly Table table;

    /// <param name="anyOutlet">The stations that it names are not the site's, and each car takes a free outlet.</param>
    public SessionFile(byte[] file, TableOptions options, SiteLayout site, DateTimeZone zone, bool anyOutlet)
    {
        table = new(file, All, options);
        var entries = ReadEntries(zone);
        if (!anyOutlet && !table.Has(Station))
            throw table.Lacks(Station, "Name it with --columns station=TITLE, or let each car take a free outlet with --any-outlet.");

        var usable = LeaveOut(entries);
        Sessions = new Parking(table, site).Place(usable, anyOutlet);
        if (Sessions is [])
            throw ProblemException.Invalid($"It has no session to replay. {string.Join(' ', table.Notes)}".Trim());
    }

    public IReadOnlyList<PastSession> Sessions { get; }

    public int LeftOut => table.Rows.Count - Sessions.Count;

    public IReadOnlyList<string> Notes => table.Notes;

    private List<SessionEntry> ReadEntries(DateTimeZone zone)
    {
        var (arrivals, departures) = (SourceOf(Arrival, ArrivalDate), SourceOf(Departure, DepartureDate));
        var sharesDate = departures.Date is null && arrivals.Date is not null;
        var times = table.Times(zone, arrivals, departures with { Date = departures.Date ?? arrivals.Date }, new(StatedDeparture));
        var (energies, stated) = (ReadEnergies(), table.Numbers(StatedEnergy, Kwh));
        var priorities = table.Numbers(Priority, Count);
        return [.. table.Rows.Select((row, index) =>
        {
            var (arrival, departure) = (times[0][index], times[1][index]);
            var leaves = sharesDate && departure < arrival ? departure?.AddDays(1) : departure;
            return new SessionEntry(row, table[row, Session].Text, arrival, leaves, energies[index])
            {
                Stated = new(
                    times[2][index] > arrival ? times[2][index] : null, stated[index] is > 0 and <= MostKwh ? stated[index] : null),
                Station = table[row, Station].Text,
                Evse = table[row, Evse].Text,
                Token = table[row, Token] is { IsMissing: false } token ? token.Text : null,
                Priority = priorities[index] is not { } priority ? null
                    : priority == (int)priority && Math.Abs(priority) <= Car.TopPriority ? (int)priority
                    : throw table.Wrong(row, Priority, $"is not a whole number from -{Car.TopPriority} to {Car.TopPriority}."),
            };
        })];
    }

    private TimeSource SourceOf(Column time, Column date) =>
        table.Has(time) ? new(time, table.Has(date) ? date : null)
        : table.Has(date) ? new(date)
        : throw table.Lacks(time, $"Name it with --columns {time.Name}=TITLE.");

    private double?[] ReadEnergies()
    {
        var column = table.Has(Energy) || !table.Has(EnergyWh) ? Energy : EnergyWh;
        var energies = !table.Has(column) ? throw table.Lacks(Energy, "Name it with --columns energy_kwh=TITLE or energy_wh=TITLE.")
            : column == Energy ? table.Numbers(Energy, Kwh)
            : Array.ConvertAll(table.Numbers(EnergyWh, new(new Dictionary<string, double> { ["Wh"] = 1 })), wh => wh / 1000);
        var most = table.CaptionOf(column).Contains("wh", StringComparison.OrdinalIgnoreCase) ? MostKwh : MostKwh / 3;
        return Array.FindIndex(energies, kwh => kwh > most) is >= 0 and var huge && !table[table.Rows[huge], Arrival].IsMissing
            ? throw table.Wrong(table.Rows[huge], column, "is more kWh than a vehicle takes. If it is Wh, say --columns energy_wh=TITLE.")
            : energies;
    }

    private List<SessionEntry> LeaveOut(List<SessionEntry> entries)
    {
        var seen = new HashSet<SessionEntry>();
        string? Flaw(SessionEntry entry) => entry switch
        {
            { Arrival: null } => "without an arrival",
            { Departure: null } => "without a departure",
            { EnergyKwh: null } => "without an energy",
            { EnergyKwh: < 0 or > MostKwh } => "with an impossible energy",
            _ when entry.Departure < entry.Arrival => "with a departure before the arrival",
            _ when entry.Departure - entry.Arrival > LongestStay => $"with a stay of more than {LongestStay.Days} days",
            { Id.Length: > 0 } when !seen.Add(entry with { Row = table.Rows[0] }) => "as the repeat of an earlier row",
            _ => null,
        };

        var byFlaw = entries.ToLookup(Flaw);
        foreach (var flawed in byFlaw.Where(group => group.Key is not null))
            table.Note([.. flawed.Select(entry => entry.Row)], $"left out, {flawed.Key}.");

        // A schedule names its sessions, so each needs a name of its own.
        var names = new HashSet<string>();
        return [.. byFlaw[null].Select(entry =>
            entry.Id.Length > 0 && names.Add(entry.Id) ? entry : entry with { Id = $"{entry.Id} row {entry.Row.Number}".Trim() })];
    }
}
