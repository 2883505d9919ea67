namespace Trifase.Scheduling.Tests.Harness;

/// <summary>A charger and its car, as they really are.</summary>
public sealed class Bay(Outlet outlet)
{
    private (double Amps, DateTimeOffset? Until, double Then, double Export)? grant;
    private double? defaultAmps;
    private int sessions;

    public Outlet Outlet => outlet;

    public bool IsOnline { get; set; } = true;

    public DateTimeOffset BootedAt { get; private set; }

    public LiveSession? Session { get; set; }

    public bool Refuses { get; set; }

    /// <summary>It accepts every limit, and applies none.</summary>
    public bool Ignores { get; set; }

    /// <summary>It reports current, and not only its state.</summary>
    public bool HasMeter { get; set; } = true;

    public bool ReportsPower { get; set; }

    public double CarAmps { get; set; }

    public int CarPins { get; private set; } = 3;

    public double WantedKwh { get; private set; }

    public double Kwh { get; private set; }

    public double Amps { get; private set; }

    /// <summary>What the car feeds back.</summary>
    public double ExportAmps { get; private set; }

    public int Orders { get; private set; }

    public int Pauses { get; private set; }

    public bool HoldsDefault => defaultAmps is not null;

    public void PlugIn(DateTimeOffset now, double kwh = 1000, double carAmps = 1000, int pins = 3, Wishes? wishes = null)
    {
        Session = new($"{outlet.Index}-{++sessions}", now) { Wishes = wishes ?? new() };
        (WantedKwh, Kwh, CarAmps, CarPins) = (kwh, 0, carAmps, outlet.Wiring.IsDc ? 3 : pins);
    }

    public void Leave() => (Session, grant, Amps, ExportAmps) = (null, null, 0, 0);

    public void Reboot(DateTimeOffset now)
    {
        Leave();
        BootedAt = now;
    }

    public bool Take(Order order)
    {
        Orders++;
        if (Refuses || (order.Kind == OrderKind.Grant && order.Session?.Id != Session?.Id))
            return order.Kind is OrderKind.Measure or OrderKind.Withdraw;

        defaultAmps = order.Kind == OrderKind.Default ? order.Amps : defaultAmps;
        grant = order.Kind switch
        {
            OrderKind.Grant => (order.Amps, order.Until, order.ThenAmps, order.DischargeAmps),
            OrderKind.Withdraw => null,
            _ => grant,
        };
        return true;
    }

    /// <summary>A car takes up to five seconds to come down, and rises at once.</summary>
    public void Charge(DateTimeOffset now, double volts)
    {
        var limit = LimitAt(now);
        var wanted = Session is null || Kwh >= WantedKwh || limit < 6 ? 0 : Math.Min(limit, CarAmps);
        var amps = Math.Max(wanted, Amps - outlet.MaxAmps / 5);
        Pauses += Amps > 0 && amps == 0 && Kwh < WantedKwh ? 1 : 0;
        (Amps, ExportAmps) = (amps, Math.Max(now >= grant?.Until ? 0 : grant?.Export ?? 0, ExportAmps - outlet.MaxAmps / 5));
        var phases = outlet.Wiring.Name.Contains('-') ? Math.Sqrt(3) : Math.Min(CarPins, outlet.Wiring.PinCount);
        Kwh += Amps * phases * volts * outlet.Efficiency / 3_600_000;
    }

    public Sighting Report(DateTimeOffset now, double volts, bool withReading)
    {
        double On(int pin) => pin < Math.Min(CarPins, outlet.Wiring.PinCount) ? Amps : 0;

        var draw = outlet.Wiring.IsDc || ReportsPower
            ? new Draw(now) { Kw = 3 * Amps * volts * outlet.Efficiency / 1000 }
            : new(now) { PinAmps = (On(0), On(1), On(2)) };
        var isResting = LimitAt(now) >= 6 && (Kwh >= WantedKwh || CarAmps == 0);
        return new(
            true, BootedAt, Session is null ? null : Session with { DeliveredKwh = Kwh, IsResting = isResting },
            withReading && HasMeter ? draw : null);
    }

    private double LimitAt(DateTimeOffset now) =>
        Math.Min(outlet.MaxAmps, Ignores ? 1000 : (now >= grant?.Until ? grant?.Then : grant?.Amps) ?? defaultAmps ?? 1000);
}
