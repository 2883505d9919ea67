using Trifase.Ocpp;

namespace Trifase.Acceptance.Trials;

/// <summary>The meter at one moment.</summary>
/// <param name="At">By the charger's clock.</param>
internal sealed record Reading(DateTimeOffset At, Heard<MeterValuesRequest> Heard, IReadOnlyList<SampledValue> Values)
{
    public const string Energy = "Energy.Active.Import.Register", Power = "Power.Active.Import";

    public IEnumerable<string> Measurands => Values.Select(MeasurandOf).Distinct();

    /// <summary>What goes into the vehicle, where more than one place is metered.</summary>
    public decimal? Watts => ByLocation(Power).OrderBy(one => one.Location is null or "Outlet" ? 0 : 1).Select(one => one.Value)
        .FirstOrDefault();

    /// <summary>Periodic ones only. A moment may be spread over several messages, and a message may come twice.</summary>
    public static List<Reading> AllOf(IEnumerable<Heard<MeterValuesRequest>> messages) =>
    [
        .. messages.SelectMany(heard => heard.Message.MeterValue.Select(value => (heard, at: value.Timestamp.Moment, value.SampledValue)))
            .SelectMany(one => one.SampledValue.Where(IsPeriodic).Select(sample => (one.heard, one.at, sample)))
            .Where(one => one.at is not null).GroupBy(one => one.at!.Value)
            .Select(same => new Reading(same.Key, same.First().heard, [.. same.Select(one => one.sample).Distinct()])),
    ];

    public static string MeasurandOf(SampledValue sample) => sample.Measurand?.Text ?? Energy;

    /// <summary>In Wh or W. A location's total, or else the sum of its phases; null if that is no number.</summary>
    public IEnumerable<(string? Location, decimal? Value)> ByLocation(string measurand) => Values
        .Where(sample => MeasurandOf(sample) == measurand).GroupBy(sample => sample.Location?.Text)
        .Select(place => (place.Key, place.FirstOrDefault(sample => sample.Phase is null) is { } total
            ? ValueOf(total)
            : place.Select(ValueOf).Aggregate((sum, phase) => sum + phase)));

    private static bool IsPeriodic(SampledValue sample) =>
        sample.Context?.Text is null or "Sample.Periodic" && sample.Format?.Text != "SignedData";

    private static decimal? ValueOf(SampledValue sample) => OcppNumber.Parse(sample.Value) is > -1e15m and < 1e15m and var number
        ? number * (sample.Unit?.Text.StartsWith('k') == true ? 1000 : 1)
        : null;
}
