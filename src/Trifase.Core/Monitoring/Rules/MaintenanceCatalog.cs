using Trifase.Core.Access;
using Trifase.Core.Fleet;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <summary>A time in which no rule acts on some stations. Their events are kept as ever.</summary>
public sealed class MaintenanceWindow : StationScope
{
    internal const string Kind = "maintenance window";

    public DateTimeOffset From { get; set; }

    public DateTimeOffset Until { get; set; }
}

/// <param name="From">Null for now.</param>
/// <param name="Stations">With neither stations nor a station group, all.</param>
public sealed record MaintenanceInput(
    DateTimeOffset Until, DateTimeOffset? From = null, string? Name = null, string[]? Stations = null, string? StationGroup = null);

public sealed record MaintenanceView(
    string Id, string? Name, DateTimeOffset From, DateTimeOffset Until, string[]? Stations, string? StationGroup);

public sealed class MaintenanceCatalog(Database database)
    : Catalog<MaintenanceWindow, MaintenanceInput, MaintenanceView>(database, MaintenanceWindow.Kind, Permission.ReadNetwork)
{
    private protected override Task ApplyAsync(Change change, MaintenanceWindow row, string id, MaintenanceInput input)
    {
        (row.From, row.Until) = (input.From ?? change.Now, input.Until);
        return row.Until > row.From
            ? row.DescribeAsync(change, input.Name, input.Stations, input.StationGroup)
            : throw ProblemException.Invalid("until must lie after the beginning.");
    }

    private protected override MaintenanceView ToView(MaintenanceWindow row) =>
        new(row.Id, row.Name, row.From, row.Until, row.Stations, row.StationGroupId);
}
