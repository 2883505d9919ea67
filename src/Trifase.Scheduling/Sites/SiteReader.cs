using NodaTime;
using NodaTime.Text;
using static System.FormattableString;

namespace Trifase.Scheduling.Sites;

/// <summary>Checks a site document, and links its parts up.</summary>
internal sealed class SiteReader(SiteDocument document)
{
    private const int MostItems = 5000, MostDailyItems = 200, DeepestCircuit = 16;
    private const double MostAmps = 100_000, MostKw = 1_000_000, MostOutletAmps = 10_000, MostPrice = 1e9;

    private readonly List<Circuit> circuits = [new(0, "", null, Limits.None, null)];
    private readonly Dictionary<string, Circuit> circuitsById = [];
    private readonly List<Outlet> outlets = [];
    private double volts;

    public SiteLayout Read()
    {
        volts = document.Outlets is [_, ..] || document.Volts is not null
            ? Within(document.Volts ?? throw Invalid("volts is required with outlets: line to neutral, such as 230."), "volts", 50, 1000)
            : 230;
        ReadCircuits();
        var places = new HashSet<(string, int)>();
        foreach (var (outlet, field) in Items(document.Outlets, "outlets", MostItems))
        {
            if (!places.Add((outlet.Station, outlet.Evse)))
                throw Invalid($"{field}: EVSE {outlet.Evse} of '{outlet.Station}' is there twice.");
            outlets.Add(ReadOutlet(outlet, field));
        }

        var zone = DateTimeZoneProviders.Tzdb.GetZoneOrNull(document.TimeZone ?? "UTC")
            ?? throw Invalid($"timeZone '{document.TimeZone}' is not an IANA zone, such as America/Montevideo or Europe/Madrid.");
        var site = new SiteLayout
        {
            Volts = volts,
            Policy = document.Policy ?? SiteLayout.DefaultPolicy,
            Circuits = circuits,
            Outlets = outlets,
            Calendar = new(zone, ReadPrices(), [.. Items(document.Profiles, "profiles", MostDailyItems).Select(ReadProfile)]),
            PeakPrice = Within(document.PeakPrice ?? 0, "peakPrice", 0, MostPrice),
        };
        RequireRoomForFallbacks(site);
        return site;
    }

    private static InvalidSiteException Invalid(string message) => new(message);

    private static double Within(double value, string field, double least, double most) =>
        value >= least && value <= most ? value : throw Invalid(Invariant($"{field} must be from {least} to {most}."));

    private static double? Within(double? value, string field, double least, double most) =>
        value is { } number ? Within(number, field, least, most) : null;

    private static IEnumerable<(T Item, string Field)> Items<T>(T[]? items, string field, int most) => items?.Length > most
        ? throw Invalid($"{field} takes at most {most} items.")
        : (items ?? []).Select((item, index) => (item, $"{field}[{index}]"));

    private static LocalTime ReadTime(string text, string field) => text == "24:00" ? LocalTime.Midnight
        : LocalTimePattern.CreateWithInvariantCulture("H:mm").Parse(text) is { Success: true } time ? time.Value
        : throw Invalid($"{field} must be a time of day such as 07:00, not '{text}'.");

    /// <summary>Else the site would be overloaded whenever the server is away, whatever it had said before.</summary>
    private static void RequireRoomForFallbacks(SiteLayout site)
    {
        var tally = new Tally(site);
        foreach (var outlet in site.Outlets)
            tally.Add(outlet.Circuit, outlet.Wiring.CouplingOf(), outlet.FallbackAmps);
        foreach (var circuit in site.Circuits.Where(circuit => circuit.Building is not null))
            tally.AddBuilding(circuit, LineValues.Same(circuit.Building!.SafeAmps));

        if (site.Circuits.FirstOrDefault(circuit => !tally.IsWithin(circuit.Index, circuit.Limits)) is { } full)
        {
            throw new InvalidSiteException(
                Invariant($"The circuit '{full.Id}' cannot carry what is always set aside on it, the outlets' fallbackAmps and the ")
                + Invariant($"building's safeAmps: {tally.AmpsOf(full.Index).Max:0.#} A on a line, {tally.KwOf(full.Index):0.#} kW."));
        }
    }

    private void ReadCircuits()
    {
        var written = new Dictionary<string, (CircuitDocument Circuit, string Field)>();
        foreach (var (circuit, field) in Items(document.Circuits, "circuits", MostItems))
        {
            if (string.IsNullOrWhiteSpace(circuit.Id) || circuit.Id.Length > 64)
                throw Invalid($"{field}.id must have 1 to 64 characters.");
            if (!written.TryAdd(circuit.Id, (circuit, field)))
                throw Invalid($"{field}: the circuit '{circuit.Id}' is there twice.");
        }

        Circuit Link(string id, int depth)
        {
            if (circuitsById.TryGetValue(id, out var known))
                return known;

            var (circuit, field) = written[id];
            var parent = circuit.Parent is null ? circuits[0]
                : !written.ContainsKey(circuit.Parent) ? throw Invalid($"{field}.parent: there is no circuit '{circuit.Parent}'.")
                : depth < DeepestCircuit ? Link(circuit.Parent, depth + 1)
                : null;
            if (!(parent?.Path.Length <= DeepestCircuit))
                throw Invalid($"{field}.parent: the circuits form a loop, or lie more than {DeepestCircuit} deep.");

            circuits.Add(new(circuits.Count, id, parent, ReadLimits(circuit, field), circuit.Building)
            {
                MaxExportKw = Within(circuit.MaxExportKw, $"{field}.maxExportKw", 0, MostKw) ?? double.PositiveInfinity,
            });
            return circuitsById[id] = circuits[^1];
        }

        foreach (var id in written.Keys)
            Link(id, depth: 0);
    }

    private static Limits ReadLimits(CircuitDocument circuit, string field)
    {
        Within(circuit.Building?.SafeAmps, $"{field}.building.safeAmps", 0, MostAmps);
        Within(circuit.Building?.StaleAfterSeconds, $"{field}.building.staleAfterSeconds", 1, 3600);
        return Limits.Of(
            Within(circuit.MaxAmps, $"{field}.maxAmps", 0, MostAmps), Within(circuit.MaxKw, $"{field}.maxKw", 0, MostKw),
            Within(circuit.MaxImbalanceKw, $"{field}.maxImbalanceKw", 0, MostKw));
    }

    private Outlet ReadOutlet(OutletDocument outlet, string field)
    {
        if (string.IsNullOrWhiteSpace(outlet.Station))
            throw Invalid($"{field}.station is required.");
        var wiring = Wiring.Find(outlet.Wiring)
            ?? throw Invalid($"{field}.wiring must be one of {string.Join(", ", Wiring.All)}, not '{outlet.Wiring}'.");
        if (!wiring.IsDc && outlet.Efficiency is not null)
            throw Invalid($"{field}.efficiency is for DC outlets only.");
        if (wiring.IsDc ? outlet.MaxKw is null : outlet.MaxAmps is null)
            throw Invalid($"{field}.{(wiring.IsDc ? "maxKw" : "maxAmps")} is required.");

        var efficiency = Within(outlet.Efficiency ?? 1, $"{field}.efficiency", 0.5, 1);
        var kwPerAmp = wiring.CouplingOf().Phases * volts / 1000 * efficiency;
        var leastKw = Math.Ceiling(Current.Least * kwPerAmp * 100) / 100;
        var maxAmps = Math.Min(
            Within(outlet.MaxAmps, $"{field}.maxAmps", Current.Least, MostOutletAmps) ?? MostOutletAmps,
            Within(outlet.MaxKw, $"{field}.maxKw", leastKw, Math.Floor(MostOutletAmps * kwPerAmp)) / kwPerAmp ?? MostOutletAmps);
        if (outlet.FallbackAmps != 0 && !(outlet.FallbackAmps >= Current.Least && outlet.FallbackAmps <= maxAmps))
            throw Invalid($"{field}.fallbackAmps must be 0, or from {Current.Least} to the outlet's maximum.");

        return new()
        {
            Index = outlets.Count,
            Station = outlet.Station,
            Evse = (int)Within(outlet.Evse, $"{field}.evse", 1, 1000),
            Circuit = outlet.Circuit is not null ? FindCircuit(outlet.Circuit, field)
                : circuits.Count <= 2 ? circuits[^1]
                : throw Invalid($"{field}.circuit is required where there are several."),
            Wiring = wiring,
            MaxAmps = maxAmps,
            FallbackAmps = Current.Offer(outlet.FallbackAmps),
            Priority = (int)Within(outlet.Priority, $"{field}.priority", -Car.TopPriority, Car.TopPriority),
            Efficiency = efficiency,
        };
    }

    private Circuit FindCircuit(string id, string field) =>
        circuitsById.GetValueOrDefault(id) ?? throw Invalid($"{field}.circuit: there is no circuit '{id}'.");

    private SortedList<LocalTime, double> ReadPrices()
    {
        var prices = new SortedList<LocalTime, double>();
        foreach (var (price, field) in Items(document.Prices, "prices", MostDailyItems))
        {
            if (!prices.TryAdd(ReadTime(price.From, $"{field}.from"), Within(price.PerKwh, $"{field}.perKwh", -MostPrice, MostPrice)))
                throw Invalid($"{field}: another price begins at {price.From}.");
        }

        return prices;
    }

    private Recurrence ReadProfile((ProfileDocument Item, string Field) written)
    {
        var (profile, field) = written;
        if (profile is { MaxAmps: null, MaxKw: null })
            throw Invalid($"{field} needs maxAmps or maxKw.");
        if (profile is { Circuit: not null, Station: not null } or { Station: null, Evse: not null })
            throw Invalid($"{field} names a circuit, or a station and perhaps its evse.");
        if (profile.Days is [])
            throw Invalid($"{field}.days is empty. Leave it out for every day.");

        var own = outlets.FindAll(outlet => outlet.Station == profile.Station && outlet.Evse == (profile.Evse ?? outlet.Evse));
        if (profile.Station is not null && own is [])
            throw Invalid($"{field}.station: the site has no such outlet of '{profile.Station}'.");

        return new(ReadTime(profile.From, $"{field}.from"), ReadTime(profile.Until, $"{field}.until"), profile.Days, new(default, default)
        {
            Name = $"the limit from {profile.From} to {profile.Until}",
            Circuit = profile.Circuit is null ? circuits[0] : FindCircuit(profile.Circuit, field),
            Outlets = profile.Station is null ? null : own,
            Limits = Limits.Of(
                Within(profile.MaxAmps, $"{field}.maxAmps", 0, MostAmps), Within(profile.MaxKw, $"{field}.maxKw", 0, MostKw)),
        });
    }
}
