using Trifase.Core.Charging;
using Trifase.Core.Sessions;

namespace Trifase.Core.Tests;

public class DrawMeterTests
{
    private static readonly DateTimeOffset Noon = new(2026, 3, 2, 12, 0, 0, TimeSpan.Zero);

    private readonly DrawMeter meter = new();

    [Fact]
    public void An_old_queue_says_nothing_of_now()
    {
        for (var index = 0; index < 10; index++)
            Read(stated: -3600 + 10 * index, received: 0.1 * index, new Sample(Sample.Current, 32));

        Assert.Null(meter.Latest);
    }

    [Fact]
    public void A_clock_that_is_merely_wrong_counts_from_its_second_reading()
    {
        Read(stated: -10_800, received: 0, new Sample(Sample.Current, 32, Phase: "L1"));
        Read(stated: -10_770, received: 31, new(Sample.Current, 16, Phase: "L1-N"), new(Sample.Current, 99, Phase: "L2", Location: "EV"));

        Assert.Equal((16, null), (meter.Latest!.FirstAmps, meter.Latest.SecondAmps));
    }

    [Fact]
    public void A_register_alone_gives_the_average_power()
    {
        Read(0, 0, new Sample(Sample.EnergyRegister, 1001));
        Read(30, 30, new Sample(Sample.EnergyRegister, 1061));

        Assert.Equal(7.2, meter.Latest!.Kw!.Value, 3);
    }

    [Theory]
    [InlineData(16, 3.9)]
    [InlineData(6, null)]
    public void Beside_a_steady_current_the_register_gives_the_power_of_all_pins(int ampsBefore, double? kw)
    {
        Read(0, 0, new(Sample.EnergyRegister, 1001), new(Sample.Current, ampsBefore, Phase: "L1"));
        Read(30, 30, new(Sample.EnergyRegister, 1031), new(Sample.Current, 16, Phase: "L1"));

        Assert.Equal(kw, meter.Latest!.Kw is { } found ? Math.Ceiling(found * 10) / 10 : null);
    }

    [Fact]
    public void A_coarse_register_that_has_not_moved_yet_is_no_sign_of_a_full_car()
    {
        Read(0, 0, new Sample(Sample.EnergyRegister, 1.2m, "kWh"));
        Read(60, 60, new Sample(Sample.EnergyRegister, 1.2m, "kWh"));

        Assert.Null(meter.Latest);
    }

    private void Read(double stated, double received, params Sample[] samples) =>
        meter.Read(new(new(Noon.AddSeconds(stated), Noon.AddSeconds(received)), samples));
}
