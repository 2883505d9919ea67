using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Sessions;

public sealed record CurvePoint(DateTimeOffset At, double Value);

/// <param name="PowerW">Where the station reports none, the average between readings of its register.</param>
public sealed record Curves(IReadOnlyList<CurvePoint> PowerW, IReadOnlyList<CurvePoint> StateOfCharge);

/// <summary>A session's readings, thinned out for a chart.</summary>
public sealed class SessionCurves(Database database)
{
    private const int MostPoints = 500, MostReadings = 20_000;

    public async Task<Curves> GetAsync(Caller caller, string id)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        var session = await SessionLog.FindAsync(db, caller, id);
        var key = session.Key;
        var rows = await db.Readings.Where(row => row.SessionKey == key).OrderByDescending(row => row.At).Take(MostReadings).ToListAsync();
        var readings = rows.Select(row => new TimedSamples(new Moment(row.At, row.ReceivedAt), [.. SamplePacking.Unpack(row.Samples)]))
            .Select(reading => reading.Counting(inlet: session.IsBus)).OrderBy(reading => reading.At.At).ToList();
        List<CurvePoint> Of(Func<TimedSamples, double?> value) =>
            [.. readings.Where(reading => value(reading) is not null)
                .Select(reading => new CurvePoint(reading.At.At, value(reading)!.Value))];

        var (power, register) = (Of(reading => reading.PowerW), Of(reading => reading.Register()?.Value));
        var averages = register.Zip(register.Skip(1)).Where(pair => pair.Second.At > pair.First.At && pair.Second.Value >= pair.First.Value)
            .Select(pair => pair.Second with
            {
                Value = (pair.Second.Value - pair.First.Value) / (pair.Second.At - pair.First.At).TotalHours,
            });
        return new(Thin(power is [] ? [.. averages] : power), Thin(Of(reading => reading.StateOfCharge)));
    }

    private static List<CurvePoint> Thin(List<CurvePoint> points) =>
        [.. points.Chunk(points.Count / MostPoints + 1).Select(chunk => chunk[^1] with { Value = chunk.Average(point => point.Value) })];
}
