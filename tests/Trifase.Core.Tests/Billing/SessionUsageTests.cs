using Trifase.Core.Billing;
using Trifase.Core.Sessions;
using Trifase.Scheduling.Live;

namespace Trifase.Core.Tests.Billing;

[Trait("Databases", "One")]
public class SessionUsageTests
{
    [Fact]
    public void Load_managements_pause_is_waiting_whatever_the_station_says_and_a_full_car_is_parked()
    {
        var usage = new SessionUsage(
            [(At(0), ChargingState.SuspendedEv), (At(30), ChargingState.Charging), (At(90), ChargingState.SuspendedEvse)],
            [(At(0), OutletState.Waiting), (At(30), OutletState.Charging), (At(90), OutletState.Resting)]);

        Assert.Equal("Waiting Charging Parking", Kinds(usage.Of(Curve((0, 0), (30, 0), (90, 7000), (120, 7000)), true)));
    }

    [Fact]
    public void A_coarse_register_is_no_rest_and_neither_is_the_time_since_the_last_reading()
    {
        var curve = Curve((0, 0), (4, 0), (8, 100), (14, 100), (20, 100), (21, 200), (60, 200));

        Assert.Equal("Charging Charging Parking Parking Charging Charging", Kinds(new SessionUsage([], []).Of(curve, false)));
    }

    private static string Kinds(List<Usage> usage) => string.Join(' ', usage.Select(one => one.Kind));

    private static DateTimeOffset At(int minute) => DateTimeOffset.UnixEpoch.AddMinutes(minute);

    private static List<MeterPoint> Curve(params (int Minute, double Wh)[] points) =>
        [.. points.Select(one => new MeterPoint(At(one.Minute), one.Wh))];
}
