namespace Trifase.Scheduling.Planning;

/// <summary>A part of a car's demand, and the chance that it wants it.</summary>
internal readonly record struct Tranche(double Kwh, double Chance);

/// <summary>What lies ahead of one car, given how long it has stayed and what it has had.</summary>
internal sealed class Outlook
{
    /// <summary>The quantiles of demand at which the tranches end. More of them take longer and deliver no more.</summary>
    private static readonly double[] Shares = [0.3, 0.9], CoarseShares = [0.5];

    private readonly double[] hoursLeft, kwhLeft;

    public Outlook(Car car, DateTimeOffset now)
    {
        hoursLeft = car.Forecast.HoursLeft((now - car.ArrivedAt).TotalHours);
        kwhLeft = car.Forecast.KwhLeft(car.DeliveredKwh);
    }

    public double LatestDeparture => hoursLeft[^1];

    public double LikelyHours => hoursLeft[hoursLeft.Length / 2];

    public double LikelyKwh => kwhLeft[kwhLeft.Length / 2];

    public bool IsDepartureSure => hoursLeft[^1] - hoursLeft[0] < Situation.Step.TotalHours;

    /// <summary>The hours of the slot in which it may be there, and the chance that it is.</summary>
    public (double Hours, double Chance) PresenceIn(Slot slot)
    {
        var hours = Math.Min(slot.End, LatestDeparture) - slot.Start;
        return slot.Index == 0 ? (slot.Hours, 1)
            : hours < 1e-6 ? default
            : (hours, hoursLeft.Average(left => Math.Clamp(left - slot.Start, 0, hours)) / hours);
    }

    /// <summary>The first is sure: the car is not full yet.</summary>
    public List<Tranche> Tranches(double stepKwh, bool isCoarse)
    {
        var (tranches, reached) = (new List<Tranche>(), 0.0);
        foreach (var share in isCoarse ? CoarseShares : Shares)
        {
            var kwh = Math.Max(kwhLeft[(int)(share * kwhLeft.Length)], Math.Min(stepKwh, kwhLeft[^1])) - reached;
            if (tranches is not [] && kwh <= stepKwh / 2)
                continue;

            tranches.Add(new(kwh, tranches is [] ? 1 : kwhLeft.Average(left => Math.Clamp(left - reached, 0, kwh)) / kwh));
            reached += kwh;
        }

        return tranches;
    }
}
