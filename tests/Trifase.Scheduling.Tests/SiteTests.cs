namespace Trifase.Scheduling.Tests;

public class SiteTests
{
    private static readonly SiteDocument Good = SiteOf(40, "L1", "L1");

    private static readonly Dictionary<string, SiteDocument> Wrong = new()
    {
        ["volts is required"] = Good with { Volts = null },
        ["timeZone 'Mars'"] = Good with { TimeZone = "Mars" },
        ["circuits[1]: the circuit 'main' is there twice"] = Good with { Circuits = [new("main"), new("main")] },
        ["circuits[0].parent: there is no circuit 'top'"] = Good with { Circuits = [new("main", "top")] },
        ["the circuits form a loop"] = Good with { Circuits = [new("a", "b"), new("b", "a")] },
        ["circuits[0].maxAmps must be from 0"] = Good with { Circuits = [new("main", MaxAmps: -1)] },
        ["outlets[0].circuit is required"] = Good with { Circuits = [new("a"), new("b")] },
        ["outlets[0].wiring must be one of"] = SiteOf(40, "L4"),
        ["outlets[0].maxKw is required"] = SiteOf(40, "DC"),
        ["outlets[1]: EVSE 1 of 'CP1' is there twice"] = Good with { Outlets = [Good.Outlets![0], Good.Outlets[0]] },
        ["outlets[0].fallbackAmps must be 0, or from 6"] = Good with { Outlets = [Good.Outlets[0] with { FallbackAmps = 4 }] },
        ["'main' cannot carry what is always set aside"] =
            Good with { Outlets = [.. Good.Outlets.Select(one => one with { FallbackAmps = 21 })] },
        ["prices[0].from must be a time of day"] = Good with { Prices = [new("7am", 1)] },
        ["profiles[0] needs maxAmps or maxKw"] = Good with { Profiles = [new("07:00", "08:00")] },
    };

    public static TheoryData<string> Errors { get; } = [.. Wrong.Keys];

    [Theory]
    [MemberData(nameof(Errors))]
    public void An_impossible_site_is_refused_with_its_field(string error) =>
        Assert.Contains(error, Assert.Throws<InvalidSiteException>(() => Wrong[error].Layout()).Message);

    [Fact]
    public void Prices_follow_the_local_clock_past_midnight_and_over_a_clock_change()
    {
        var calendar = (Good with { TimeZone = "Europe/Madrid", Prices = [new("08:00", 5), new("22:00", 2)] }).Layout().Calendar;
        DateTimeOffset Utc(int day, int hour) => new(2026, 3, day, hour, 30, 0, TimeSpan.Zero);

        Assert.Equal([2, 2, 5, 5], new[] { Utc(28, 1), Utc(28, 6), Utc(28, 7), Utc(29, 6) }.Select(calendar.PriceAt));
    }

    [Fact]
    public void A_profile_runs_past_midnight_from_its_own_days()
    {
        var calendar = (Good with { Profiles = [new("22:00", "02:00", [DayOfWeek.Sunday], MaxKw: 1)] }).Layout().Calendar;

        var windows = calendar.Windows(Midnight, Midnight.AddDays(3));

        Assert.Equal([(Hour(-2), Hour(2))], windows.Select(window => (window.From, window.Until)));
    }
}
