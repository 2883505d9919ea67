using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Sessions;

/// <summary>Readings, oldest first, as one item for each sample.</summary>
public sealed class ReadingLog(Database database)
{
    private const int RowsPerFetch = 500;

    public async Task<Page<ReadingView>> OfSessionAsync(Caller caller, string sessionId, string? measurand, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        var key = (await SessionLog.FindAsync(db, caller, sessionId)).Key;
        return await PageAsync(db.Readings.Where(reading => reading.SessionKey == key), measurand, period, page);
    }

    /// <summary>Those that belong to no session: of the station's own meter, or of an idle EVSE.</summary>
    public async Task<Page<ReadingView>> OfStationAsync(Caller caller, string stationId, string? measurand, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        var key = (await db.Stations.GetAsync(caller, stationId)).Key;
        var readings = await PageAsync(
            db.Readings.Where(reading => reading.StationKey == key && reading.SessionKey == null), measurand, period, page);

        // A signed value may name the driver's card.
        return caller.Can(Permission.ReadDrivers) ? readings : readings.Select(view => view with { SignedData = null });
    }

    /// <summary>A cursor is a moment, and the number of that moment's samples which have been given.</summary>
    private static async Task<Page<ReadingView>> PageAsync(IQueryable<Reading> rows, string? measurand, Period period, PageRequest page)
    {
        var size = page.Size();
        var (from, given) = page.Cursor is null ? (period.From ?? DateTimeOffset.MinValue, 0) : Paging.DecodeTime(page.Cursor);
        var items = new List<ReadingView>();
        await foreach (var moment in MomentsAsync(rows.WhereGiven(period.Until, reading => reading.At < period.Until), from))
        {
            var samples = ViewsOf(moment).Where(view => measurand is null || view.Measurand == measurand).ToList();
            for (var index = moment.Key == from ? Math.Max(0, given) : 0; index < samples.Count; index++)
            {
                if (items.Count == size)
                    return new(items, Paging.Encode(moment.Key.ToUnixTimeMilliseconds(), index));
                items.Add(samples[(int)index]);
            }
        }

        return new(items, null);
    }

    /// <summary>Each moment with all of its rows, in the order in which they came.</summary>
    private static async IAsyncEnumerable<IGrouping<DateTimeOffset, Reading>> MomentsAsync(IQueryable<Reading> rows, DateTimeOffset from)
    {
        var rest = rows.Where(reading => reading.At >= from);
        while (await rest.OrderBy(reading => reading.At).Take(RowsPerFetch).MaxAsync(reading => (DateTimeOffset?)reading.At) is { } last)
        {
            var batch = await rest.Where(reading => reading.At <= last).ToListAsync();
            foreach (var moment in batch.OrderBy(reading => (reading.At, reading.Key)).GroupBy(reading => reading.At))
                yield return moment;
            rest = rows.Where(reading => reading.At > last);
        }
    }

    /// <summary>A stop often repeats samples that were sent during the session, grouped differently; each is shown once.</summary>
    private static IEnumerable<ReadingView> ViewsOf(IEnumerable<Reading> moment) => moment
        .SelectMany(row => SamplePacking.Unpack(row.Samples).Select(sample => ViewOf(row, sample)))
        .DistinctBy(view =>
            (view.Evse, view.Measurand, view.Phase, view.Location ?? "Outlet", view.Context, view.Value, view.Unit, view.SignedData));

    private static ReadingView ViewOf(Reading row, Sample sample)
    {
        var at = new Moment(row.At, row.ReceivedAt);
        var (value, unit) = sample.InBaseUnit();
        var isConverted = sample.Multiplier != 0 || (sample.Unit is not null && sample.Unit != unit);
        return new(
            at.At, sample.Measurand, value, unit, row.ReceivedAt, sample.Context ?? Sample.Periodic, sample.Phase, sample.Location,
            row.SessionKey is null ? row.Evse : null, at.IsBelieved ? null : row.At,
            isConverted ? new(sample.Value, sample.Unit, sample.Multiplier) : null, sample.SignedData);
    }
}
