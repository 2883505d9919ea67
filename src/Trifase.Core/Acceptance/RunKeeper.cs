using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Stations;

namespace Trifase.Core.Acceptance;

/// <summary>Stops a sitting whose station is wanted otherwise, and puts back what one that was cut off has left changed.</summary>
internal sealed class RunKeeper(ChoreServices services, LiveRuns live) : IChore
{
    /// <summary>Each try costs the station its connection twice. After these it is left to a person.</summary>
    private const int MostRestorations = 3;

    private static readonly TimeSpan Retry = TimeSpan.FromMinutes(10);

    public TimeSpan Interval => TimeSpan.FromSeconds(3);

    public async Task RunAsync(CancellationToken stopping)
    {
        if (services.Options.Cluster is not null)
            return;

        await using var db = services.Database.OpenLagging(Operator.Server);
        foreach (var sitting in live.All)
        {
            if (!await db.OfAllOperators<Station>().InService().AnyAsync(row => row.Key == sitting.Station.Key && !row.IsManaged, stopping))
                await sitting.StopAsync();
        }

        var now = services.Now;
        var owing = db.OfAllOperators<RunRecord>().Where(row => row.RestoreAt <= now && row.Restorations < MostRestorations);
        foreach (var record in (await owing.ToListAsync(stopping)).Where(record => live.ServerOf(record.StationKey) is null))
            await RestoreAsync(record);
    }

    private Task RestoreAsync(RunRecord found) => services.Database.WriteAsync(found.OperatorId, async db =>
    {
        var record = await db.Set<RunRecord>().AsTracking().FirstOrDefaultAsync(row => row.Key == found.Key && row.RestoreAt != null);
        var station = await db.Stations.FirstAsync(row => row.Key == found.StationKey);
        if (record is null || live.ServerOf(station.Key) is not null)
            return;
        if (!services.Links.IsReachable(station) || await AcceptanceDesk.HasDriverAsync(db, station))
        {
            record.RestoreAt = services.Now + 3 * Interval;
            return;
        }

        (record.RestoreAt, record.Restorations) = (services.Now + Retry, record.Restorations + 1);
        live.Start(live.Reserve(station, record, await AcceptanceDesk.ReadAsync(db, record), new() { Only = [] }, isAttended: false));
    });
}
