using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core.Stations;

/// <summary>
/// What the operator knows of a station's connectors, and their history. A connector appears by itself when it first reports.
/// </summary>
public sealed class ConnectorCatalog(Database database, StationCatalog stations)
{
    internal const string Kind = "connector";

    public Task<Saved<ConnectorView>> PutAsync(Caller caller, string stationId, int evse, int number, ConnectorInput input) =>
        stations.ChangeAsync(caller, async change =>
        {
            Check.Range<int>(evse, "evse", 1, Connector.MostPerStation);
            Check.Range<int>(number, "connector", 1, Connector.MostPerStation);
            var (station, row) = await FindAsync(change, stationId, evse, number);
            var before = row is null ? null : ConnectorView.Of(row);
            if (row is null && station.Connectors.Count >= Connector.MostPerStation)
                throw ProblemException.Conflict($"A station has at most {Connector.MostPerStation} connectors.");
            row ??= change.Db.Add(new Connector { StationKey = station.Key, Evse = evse, Number = number }).Entity;

            (row.Type, row.Mode) = (input.Type, input.Mode);
            row.Phases = Check.Range(input.Phases, "phases", 1, 3);
            row.Volts = Check.Range(input.Volts, "volts", 1, 2000);
            row.Amps = Check.Range(input.Amps, "amps", 1, 5000);
            row.MaxKw = Check.Range(input.MaxKw, "maxKw", 0.1, 5000);
            change.Record(Kind, $"{stationId}/{evse}/{number}", before, ConnectorView.Of(row));
            return (station, new Saved<ConnectorView>(ConnectorView.Of(row), Created: before is null));
        });

    public Task DeleteAsync(Caller caller, string stationId, int evse, int number) => stations.ChangeAsync(caller, async change =>
    {
        var (station, row) = await FindAsync(change, stationId, evse, number);
        change.Db.Remove(row ?? throw ProblemException.NotFound(Kind, $"{stationId}/{evse}/{number}"));
        change.Record(Kind, $"{stationId}/{evse}/{number}", ConnectorView.Of(row), null);
        return (station, row);
    });

    public async Task<Page<StatusChangeView>> HistoryAsync(Caller caller, string stationId, int? evse, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        var key = (await db.Stations.GetAsync(caller, stationId)).Key;
        var changes = await db.StatusChanges.Where(row => row.StationKey == key).WhereGiven(evse, row => row.Evse == evse)
            .PageNewestFirstAsync(page, period);
        return changes.Select(row =>
            new StatusChangeView(
                row.At, row.ReceivedAt, row.Evse, row.Connector, row.Status, row.ErrorCode, row.VendorErrorCode, row.Info));
    }

    private static async Task<(Station, Connector?)> FindAsync(Change change, string stationId, int evse, int number)
    {
        var station = await change.Db.Stations.AsTracking().Include(row => row.Connectors).GetAsync(change.Caller, stationId);
        return (station, station.Connectors.Find(row => row.Evse == evse && row.Number == number));
    }
}
