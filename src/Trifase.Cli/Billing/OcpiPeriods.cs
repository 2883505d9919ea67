using System.Globalization;
using System.Text.Json.Nodes;
using Trifase.Core;
using Trifase.Core.Billing;

namespace Trifase.Cli.Billing;

/// <summary>The charging periods of an OCPI CDR. Durations come from their times, which are more exact than their volumes.</summary>
internal static class OcpiPeriods
{
    private const decimal MostVolume = 1_000_000;

    private static readonly string[] Types =
    [
        "CURRENT", "ENERGY", "ENERGY_EXPORT", "ENERGY_IMPORT", "MAX_CURRENT", "MIN_CURRENT", "MAX_POWER", "MIN_POWER", "PARKING_TIME",
        "POWER", "RESERVATION_TIME", "STATE_OF_CHARGE", "TIME",
    ];

    public static List<Usage> Read(JsonObject cdr, bool needsEnergy)
    {
        var (start, end) = (TimeOf(cdr, "", "start_date_time"), TimeOf(cdr, "", "end_date_time"));
        if (end < start || end - start > TimeSpan.FromDays(3660))
            throw ProblemException.Invalid("end_date_time must lie after start_date_time, by ten years at most.");
        var periods = ObjectsOf(cdr, "", "charging_periods")
            .Select(period =>
                (From: TimeOf(period.Fields, period.Path, "start_date_time"), period.Path, Volumes: VolumesOf(period.Fields, period.Path)))
            .OrderBy(period => period.From).ToList();
        if (periods.Find(period => period.From < start || period.From > end).Path is { } stray)
            throw ProblemException.Invalid($"{stray}start_date_time must lie between the CDR's start and its end.");

        // Its issuer need list only what its own tariff prices, and another tariff must not take that for no energy.
        if (needsEnergy && !periods.Exists(period => period.Volumes.ContainsKey("ENERGY"))
            && VolumeOf(cdr["total_energy"]) is > 0 and var kwh)
        {
            periods[0].Volumes["ENERGY"] = periods.Count == 1
                ? kwh
                : throw ProblemException.Invalid("The tariff prices energy, but no period has an ENERGY dimension for total_energy.");
        }

        // The time before the first period has no price, but counts for a session's duration.
        List<Usage> before = periods[0].From > start && !periods[0].Volumes.ContainsKey("RESERVATION_TIME")
            ? [new(start, periods[0].From, UsageKind.Waiting)]
            : [];
        return [.. before, .. periods.SelectMany((period, index) =>
            Split(period.From, index + 1 < periods.Count ? periods[index + 1].From : end, period.Volumes))];
    }

    /// <summary>A period with several kinds of time is divided in their proportion.</summary>
    private static IEnumerable<Usage> Split(DateTimeOffset from, DateTimeOffset until, Dictionary<string, decimal> volumes)
    {
        decimal? Of(string type) => volumes.TryGetValue(type, out var volume) ? volume : null;
        var kwh = Math.Max(0, Of("ENERGY") ?? 0);
        (UsageKind Kind, decimal? Hours)[] all =
            [(UsageKind.Reservation, Of("RESERVATION_TIME")), (UsageKind.Charging, Of("TIME")), (UsageKind.Parking, Of("PARKING_TIME"))];
        var parts = Array.FindAll(all, part => part.Hours > 0) is [_, ..] given ? given
            : [(kwh > 0 && Of("TIME") is null ? UsageKind.Charging : Array.Find(
                all, part => part.Hours == 0) is (var kind, 0) && until - from < TimeSpan.FromSeconds(1) ? kind : UsageKind.Waiting, 1)];
        var (at, sum, energyPart) = (from, 0m, Math.Max(0, Array.FindIndex(parts, part => part.Kind == UsageKind.Charging)));
        foreach (var (index, part) in parts.Index())
        {
            var end = from.AddTicks((long)((until - from).Ticks * (sum += part.Hours!.Value) / parts.Sum(one => one.Hours!.Value)));
            yield return new(
                at, end, part.Kind, index == energyPart ? kwh : 0, Of("MIN_POWER") ?? Of("POWER"), Of("MAX_POWER") ?? Of("POWER"),
                Of("MIN_CURRENT") ?? Of("CURRENT"), Of("MAX_CURRENT") ?? Of("CURRENT"));
            at = end;
        }
    }

    private static Dictionary<string, decimal> VolumesOf(JsonObject period, string path)
    {
        var volumes = new Dictionary<string, decimal>();
        foreach (var (dimension, place) in ObjectsOf(period, path, "dimensions"))
        {
            var type = $"{dimension["type"]}".ToUpperInvariant();
            if (!Types.Contains(type))
                throw ProblemException.Invalid($"{place}type must be one of {string.Join(", ", Types)}.");
            if (VolumeOf(dimension["volume"]) is not { } volume)
                throw ProblemException.Invalid($"{place}volume must be a number, up to {MostVolume}.");
            if (!volumes.TryAdd(type, volume))
                throw ProblemException.Invalid($"{place}type is given twice in its period.");
        }

        return volumes;
    }

    private static decimal? VolumeOf(JsonNode? given) =>
        decimal.TryParse($"{given}", NumberStyles.Float, CultureInfo.InvariantCulture, out var volume) && Math.Abs(volume) <= MostVolume
            ? volume
            : null;

    private static IEnumerable<(JsonObject Fields, string Path)> ObjectsOf(JsonObject owner, string path, string name) =>
        owner[name] is JsonArray { Count: > 0 } items && items.All(item => item is JsonObject)
            ? items.Select((item, index) => (item!.AsObject(), $"{path}{name}[{index}]."))
            : throw ProblemException.Invalid($"{path}{name} must be a list of at least one object.");

    private static DateTimeOffset TimeOf(JsonObject owner, string path, string name) =>
        OcpiText.Moment($"{owner[name]}") ?? throw ProblemException.Invalid($"{path}{name} must be a time, such as 2026-01-31T12:00:00Z.");
}
