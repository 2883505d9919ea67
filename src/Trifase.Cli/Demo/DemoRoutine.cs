using NodaTime;
using Trifase.ChargePoint;
using Trifase.ChargePoint.Simulation;
using Trifase.Cli.Simulate;

namespace Trifase.Cli.Demo;

/// <summary>Brings the vehicles of a timetable to an EVSE. Each day is the same however often the demo is started.</summary>
internal sealed class DemoRoutine(SimulatedStation station, int evse, Timetable timetable, CancellationToken stop)
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(20);

    private DateTimeOffset Now => station.Time.GetUtcNow();

    public async Task RunAsync()
    {
        // From the day before, since a visit may last past midnight.
        for (var day = Instant.FromDateTimeOffset(Now).InZone(DemoNetwork.Zone).Date.PlusDays(-1); ; day = day.PlusDays(1))
        {
            var midnight = day.AtStartOfDayInZone(DemoNetwork.Zone).ToDateTimeOffset();
            foreach (var visit in timetable.VisitsOn(day, Drivers.RandomFor($"{station.Identity}/{evse}/{day.Year}/{day.DayOfYear}")))
                await KeepAsync(visit, midnight.AddHours(visit.Arrival), midnight.AddHours(visit.Arrival + visit.Hours));
        }
    }

    private async Task KeepAsync(Visit visit, DateTimeOffset arrival, DateTimeOffset departure)
    {
        if (arrival - Now is { Ticks: > 0 } wait)
            await Task.Delay(wait, station.Time, stop);

        while (departure - Now is var stay && stay > Pause)
        {
            // Whoever finds the place taken, perhaps by the demo's user, goes elsewhere.
            if (station.Charger.View[evse].Status == EvseStatus.Available)
                await station.VisitAsync(evse, visit.Who.Vehicle with { StateOfCharge = visit.StateOfCharge }, visit.Who.Token, stay, stop);
            if (!visit.Insists)
                return;
            await Task.Delay(Pause, station.Time, stop);
        }
    }
}
