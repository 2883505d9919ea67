namespace Trifase.Scheduling.Sites;

/// <summary>A site's supply as its operator describes it. <see cref="SiteLayout.Of"/> checks it.</summary>
public record SiteDocument
{
    public string? Name { get; init; }

    /// <summary>An IANA zone; UTC if there is none.</summary>
    public string? TimeZone { get; init; }

    /// <summary>Line to neutral.</summary>
    public double? Volts { get; init; }

    public string? Policy { get; init; }

    public CircuitDocument[]? Circuits { get; init; }

    public OutletDocument[]? Outlets { get; init; }

    /// <summary>What the site pays for energy. Each holds until the next, and the last runs past midnight.</summary>
    public PriceDocument[]? Prices { get; init; }

    /// <summary>What the site pays for each kW of the month's peak.</summary>
    public double? PeakPrice { get; init; }

    public ProfileDocument[]? Profiles { get; init; }
}

/// <param name="MaxAmps">On each line.</param>
/// <param name="MaxImbalanceKw">The highest line's power less the lowest's.</param>
/// <param name="MaxExportKw">What its vehicles may feed back together, where that is less than it may carry.</param>
public sealed record CircuitDocument(
    string Id, string? Parent = null, double? MaxAmps = null, double? MaxKw = null, double? MaxImbalanceKw = null,
    Building? Building = null, double? MaxExportKw = null);

/// <summary>Other load on a circuit, which a meter reports.</summary>
/// <param name="SafeAmps">What counts on each line while there is no fresh reading.</param>
public sealed record Building(double SafeAmps, int StaleAfterSeconds = 60);

/// <param name="Circuit">May be left out where there is only one.</param>
/// <param name="MaxKw">Of a DC outlet, in place of <paramref name="MaxAmps"/>.</param>
/// <param name="FallbackAmps">What it may draw without word from the server.</param>
/// <param name="Efficiency">Of a DC outlet: what reaches the vehicle of what it takes from the supply.</param>
public sealed record OutletDocument(
    string Station, string Wiring, int Evse = 1, string? Circuit = null, double? MaxAmps = null, double? MaxKw = null,
    double FallbackAmps = 0, int Priority = 0, double? Efficiency = null);

/// <param name="From">Local time, as 07:00.</param>
public sealed record PriceDocument(string From, double PerKwh);

/// <summary>A limit that recurs: on a circuit, on each outlet of a station, on one outlet, or else on the whole site.</summary>
/// <param name="Until">At or before <paramref name="From"/>, it is on the next day.</param>
/// <param name="Days">On which it begins; null for every day.</param>
public sealed record ProfileDocument(
    string From, string Until, DayOfWeek[]? Days = null, string? Circuit = null, string? Station = null, int? Evse = null,
    double? MaxAmps = null, double? MaxKw = null);

/// <summary>A document that describes no possible site. The message names the field.</summary>
public sealed class InvalidSiteException(string message) : Exception(message);
