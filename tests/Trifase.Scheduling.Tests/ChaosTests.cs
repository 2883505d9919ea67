namespace Trifase.Scheduling.Tests;

public class ChaosTests
{
    public static TheoryData<int> Seeds { get; } =
        [.. Enumerable.Range(1, int.Parse(Environment.GetEnvironmentVariable("TRIFASE_TEST_SEEDS") ?? "60", null))];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void No_circuit_is_ever_overloaded_and_the_site_recovers(int seed)
    {
        var random = new Random(seed);
        var garage = new Garage(RandomSite(random), random.Pick(Policies.Queue, Policies.Fair, Policies.Smart, new Reckless(seed)));
        garage.Latency = () => random.Next(100) switch { < 6 => null, < 10 => random.Next(30, 45), < 25 => random.Next(1, 15), _ => 0 };
        for (var step = 0; step < 360; step++)
        {
            Disturb(garage, random.Pick(garage.Bays), random);
            garage.Run(random.Pick(1, 1, 3, 10, 35));
        }

        Heal(garage);

        Assert.All(garage.Status.Outlets, status =>
        {
            Assert.InRange(status.State, OutletState.Free, OutletState.Resting);
            Assert.InRange(status.CommittedAmps, 0, status.Outlet.FallbackAmps);
        });
    }

    private static void Disturb(Garage garage, Bay bay, Random random)
    {
        switch (random.Next(100))
        {
            case < 30 when bay.Session is null:
                bay.PlugIn(garage.Now, random.Pick(0.3, 2, 50), random.Pick(10, 16, 1000, 1000), random.Pick(1, 3), new(
                    garage.Now.AddMinutes(random.Next(5, 200)), random.Pick<double?>(null, 5, 30)));
                break;
            case < 10:
                bay.Leave();
                break;
            case >= 30 and < 40:
                bay.CarAmps = random.Pick(0, 7, 13, 1000);
                break;
            case >= 40 and < 55:
                bay.IsOnline = random.Next(3) > 0;
                break;
            case >= 55 and < 65:
                bay.Refuses = random.Next(4) == 0;
                break;
            case >= 65 and < 68:
                bay.Reboot(garage.Now);
                break;
            case >= 68 and < 72 when bay.Session is { } session:
                bay.Session = session with { Wishes = new(IsPaused: random.Next(2) == 0, MaxAmps: random.Pick<double?>(null, 9)) };
                break;
            case >= 95 when bay.Session is { } session:
                bay.Session = session with { CanDischarge = true, Wishes = new() { DischargeKw = random.Pick<double?>(null, 3, 11, 500) } };
                break;
            case >= 72 and < 74:
                garage.Controller = null;
                break;
            case >= 74 and < 95 when garage.Controller is null:
                garage.StartServer();
                break;
        }
    }

    private static void Heal(Garage garage)
    {
        garage.Latency = () => 0;
        garage.StartServer();
        foreach (var bay in garage.Bays)
        {
            (bay.IsOnline, bay.Refuses) = (true, false);
            bay.Leave();
        }

        garage.Run(seconds: 180);
    }
}
