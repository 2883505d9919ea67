using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Trifase.ChargePoint;
using Trifase.ChargePoint.Simulation;

namespace Trifase.Cli.Simulate;

/// <summary>What people and vehicles do at a station.</summary>
internal static class Drivers
{
    private static readonly TimeSpan Walk = TimeSpan.FromSeconds(1);

    /// <summary>The same numbers in every run.</summary>
    public static Random RandomFor(string name) =>
        new(BinaryPrimitives.ReadInt32LittleEndian(SHA256.HashData(Encoding.UTF8.GetBytes(name))));

    /// <summary>
    /// The kind of vehicle that comes here. A bus has an address of the station's own, from the locally administered range.
    /// </summary>
    public static Vehicle UsualVehicle(this SimulatedStation station) => station.Hardware.UsualVehicle with
    {
        Mac = station.Hardware.KnowsVehicles ? $"02{RandomFor(station.Identity).NextInt64(1L << 40):X10}" : null,
    };

    public static Task CheckedAsync(this SimulatedStation station, int evse, CancellationToken stop) =>
        station.WhenAsync(view => view[evse].Answer?.Outcome != TokenOutcome.Checking, cancellation: stop);

    /// <summary>Plugs in, presents the card, stays, ends the session and leaves. Returns the refusal, if there was one.</summary>
    /// <param name="stay">It is cut short if the session ends by itself.</param>
    public static async Task<TokenAnswer?> VisitAsync(
        this SimulatedStation station, int evse, Vehicle vehicle, string card, TimeSpan stay, CancellationToken stop)
    {
        var (charger, needsCard, earlier) = (station.Charger, !station.Hardware.KnowsVehicles, station.Charger.View[evse].Answer);
        station.Hardware.Plug(evse, vehicle);
        if (needsCard)
            charger.Present(new(card), evse);
        await station.CheckedAsync(evse, stop);
        if (!await station.WhenAsync(view => !view[evse].HasSession, stay, stop) && needsCard)
            charger.Present(new(card), evse);

        var answer = charger.View[evse].Answer;
        station.Hardware.Unplug(evse);
        return answer is { Outcome: TokenOutcome.Refused or TokenOutcome.NotNow } && !ReferenceEquals(answer, earlier) ? answer : null;
    }

    /// <summary>Has a vehicle come for each remote start that finds none, and leave when its session has ended.</summary>
    /// <param name="longestStay">Null for no limit.</param>
    public static void ServeRemoteStarts(this SimulatedStation station, Vehicle vehicle, TimeSpan? longestStay, CancellationToken stop)
    {
        async Task ComeAsync(int evse)
        {
            await Task.Delay(Walk, station.Time, stop);
            if (station.Hardware[evse].Vehicle is not null)
                return;

            station.Hardware.Plug(evse, vehicle);
            while (station.Charger.View[evse].HasSession && await station.WhenAsync(view => !view[evse].HasSession, longestStay, stop))
                await Task.Delay(Walk, station.Time, stop);
            station.Hardware.Unplug(evse);
        }

        station.Charger.Logged += entry => _ = entry.Kind == ChargerEventKind.VehicleWanted ? ComeAsync(entry.Evse) : null;
    }
}
