using static Trifase.Acceptance.Trials.Trial;

namespace Trifase.Acceptance.Trials;

/// <summary>A session's readings: having them sent, waiting for them, and what must hold of them.</summary>
internal sealed class Meter(Trial trial)
{
    /// <summary>A register may move in steps of this, and may be rounded to them at a start or a stop.</summary>
    private const decimal StepWh = 100;

    /// <summary>How far the register may be from what a few samples of the power add up to.</summary>
    private const decimal Doubt = 0.3m;

    /// <summary>Below this a vehicle only keeps itself awake.</summary>
    private const decimal IdleWatts = 500;

    public TimeSpan Interval { get; private set; }

    /// <summary>So long a reading may take that shows what the vehicle was told.</summary>
    private TimeSpan Patience => trial.Pace.Vehicle + 2 * Interval;

    /// <summary>A vehicle may take somewhat less than it is offered, and an inlet's meter shows the losses too.</summary>
    public static bool IsAbout(decimal? watts, decimal wanted) =>
        wanted == 0 ? watts < IdleWatts : watts >= wanted * 0.75m && watts <= wanted * 1.1m;

    /// <summary>Has short readings with energy and power sent, besides whatever they hold now.</summary>
    /// <param name="slower">Seconds more than usual.</param>
    public async Task PrepareAsync(int slower = 0, string[]? measurands = null)
    {
        Interval = TimeSpan.FromSeconds(
            await trial.Settings.SetOneOfAsync(Settings.SampleInterval, [.. trial.Pace.SampleSeconds.Select(usual => usual + slower)]));
        measurands ??= [.. Settings.Items(await trial.Settings.GetAsync(Settings.SampledData)).Union([Reading.Energy, Reading.Power])];
        await trial.Settings.SetAsync((Settings.SampledData, string.Join(',', measurands)));
    }

    /// <summary>Those of its connector from its start to its stop, in the order in which they came.</summary>
    public List<Reading> Of(Session session, int since = 0)
    {
        var end = session.StopIn(trial)?.Index ?? int.MaxValue;
        return Reading.AllOf(trial.Heard<MeterValuesRequest>(Math.Max(since, session.Start.Index))
            .Where(heard => heard.Message.ConnectorId == session.Connector && heard.Index < end));
    }

    public async Task<List<Reading>> TakeAsync(Session session, int count, int since = 0)
    {
        trial.Subject = "MeterValues";
        var within = count * Interval + trial.Pace.Reaction;
        Require(
            await trial.UntilAsync(() => Of(session, since).Count >= count, within),
            $"{Of(session, since).Count} of {count} readings came within {Say.Seconds(within)}, "
                + $"at an interval of {Say.Seconds(Interval)}.");
        return Of(session, since);
    }

    /// <summary>While there is a link, so that each must bear the time at which it comes.</summary>
    public async Task<List<Reading>> TakeLiveAsync(Session session, int count)
    {
        var readings = await TakeAsync(session, count);
        readings.ForEach(reading => trial.RequireTimely(reading.Heard, reading.At));
        return readings;
    }

    /// <summary>The charger says that it charges, or its meter shows it.</summary>
    public async Task RequireChargingAsync(Session session)
    {
        bool Charges() => trial.Connectors.Is(session.Connector, ChargePointStatus.Charging)
            || Of(session).Exists(one => one.Watts >= IdleWatts);
        Require(await trial.UntilAsync(Charges, trial.Pace.Vehicle),
            $"The session has begun, and nothing is charged within {Say.Seconds(trial.Pace.Vehicle)}.");
        Require(session.StopIn(trial) is null, "The session has ended by itself.");
    }

    /// <summary>Once two readings in a row agree.</summary>
    public async Task<decimal> SteadyWattsAsync(Session session, int since = 0)
    {
        trial.Subject = "MeterValues";
        decimal? Steady() => Of(session, since) is [.., { Watts: { } before }, { Watts: >= IdleWatts and { } last }]
            && Math.Abs(last - before) <= last / 20 ? last : null;
        decimal? watts = null;
        Require(await trial.UntilAsync(() => (watts = Steady()) is not null, Patience),
            $"The readings show no steady power within {Say.Seconds(Patience)}.");
        return watts!.Value;
    }

    /// <summary>The first reading that shows it.</summary>
    public async Task<Reading> ExpectWattsAsync(Session session, int since, decimal wanted, TimeSpan? within = null)
    {
        Reading? found = null;
        await trial.UntilAsync(() => (found = Of(session, since).Find(one => IsAbout(one.Watts, wanted))) is not null, within ?? Patience);
        return found ?? throw TestEnded.Fail(Of(session, since) is [.., { Watts: { } last }]
            ? $"It charges at {Say.Kw(last)}, and not at {Say.Kw(wanted)}."
            : "No reading shows the power.");
    }

    /// <summary>Each is of this session, holds energy and power, and comes an interval after the one before.</summary>
    public void RequireRegular(Session session, List<Reading> readings)
    {
        trial.Subject = "MeterValues";
        foreach (var reading in readings)
        {
            Require(reading.Heard.Message.TransactionId == session.Id, $"A reading does not name its transaction, {session.Id}.");
            foreach (var measurand in new[] { Reading.Energy, Reading.Power })
                Require(reading.ByLocation(measurand).Any(one => one.Value is not null), $"A reading lacks {measurand}.");
        }

        foreach (var gap in readings.Zip(readings.Skip(1), (before, after) => after.At - before.At))
        {
            Require(gap > TimeSpan.Zero, "The readings have come out of order.");
            Require((gap - Interval).Duration() <= Pace.Tolerance(Interval),
                $"Two readings lie {Say.Seconds(gap)} apart, and not {Say.Seconds(Interval)}.");
        }
    }

    /// <summary>One register runs from the start through the readings to the stop, and grows as the power says. Gives the energy.</summary>
    public decimal RequireRegister(Session session, List<Reading> readings, StopTransactionRequest stop)
    {
        trial.Subject = "MeterValues";
        var (first, last) = (session.Start.Message.MeterStart ?? -1, stop.MeterStop ?? -1);
        Require(first >= 0 && last >= first, $"The register is {Say.Wh(first)} at the start and {Say.Wh(last)} at the stop.");

        var register = RegistersOf(readings).Find(values => values.TrueForAll(wh => wh >= first - StepWh && wh <= last + StepWh));
        Require(register is not null, $"The readings are not of the register that went from {Say.Wh(first)} to {Say.Wh(last)}.");
        Require(register.SequenceEqual(register.Order()), "The energy register has gone back.");

        var (counted, least, most) = (register[^1] - register[0], EnergyByPower(readings, Math.Min), EnergyByPower(readings, Math.Max));
        Require(
            counted >= least * (1 - Doubt) - StepWh && counted <= most * (1 + Doubt) + StepWh,
            $"The register has grown by {Say.Wh(counted)}, while the power makes it {Say.Wh((least + most) / 2)}.");

        // Nothing says what flowed before the first reading and after the last, but it cannot have been far more than ever.
        var peak = 2 * Of(session).Max(one => one.Watts ?? 0);
        bool Fits(decimal wh, TimeSpan? time) => wh <= peak * (decimal)((time ?? default).Duration() + Interval).TotalHours + 2 * StepWh;
        Require(Fits(register[0] - first, readings[0].At - session.Start.Message.Timestamp.Moment),
            $"The register jumps from {Say.Wh(first)} at the start to {Say.Wh(register[0])} in the first reading.");
        Require(Fits(last - register[^1], stop.Timestamp.Moment - readings[^1].At),
            $"The register jumps from {Say.Wh(register[^1])} in a reading to {Say.Wh(last)} at the stop.");
        return last - first;
    }

    /// <summary>Until the register is seen to follow the power, or so much has flowed that even a coarse one would show it.</summary>
    public Task UntilRegisterCanBeJudgedAsync(Session session) => trial.UntilAsync(
        () => Of(session) is var readings && EnergyByPower(readings, Math.Min) is > 0 and var least
            && (least >= 2 * StepWh || RegistersOf(readings).Exists(values => values[^1] - values[0] >= least * (1 - Doubt))),
        trial.Pace.Return);

    /// <summary>One for each location.</summary>
    private static List<List<decimal>> RegistersOf(List<Reading> readings) =>
    [
        .. readings.SelectMany(reading => reading.ByLocation(Reading.Energy)).Where(one => one.Value is not null)
            .GroupBy(one => one.Location, one => one.Value!.Value).Select(place => place.ToList()),
    ];

    /// <param name="choose">Between the powers at the two ends of each interval.</param>
    private static decimal EnergyByPower(List<Reading> readings, Func<decimal, decimal, decimal> choose) => readings
        .Zip(readings.Skip(1), (before, after) => choose(before.Watts ?? 0, after.Watts ?? 0) * (decimal)(after.At - before.At).TotalHours)
        .Sum();
}
