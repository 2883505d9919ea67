using NodaTime;
using NodaTime.Extensions;

namespace Trifase.Scheduling.Sites;

/// <summary>A limit or a price that holds for a while.</summary>
public sealed record Window(DateTimeOffset From, DateTimeOffset Until)
{
    /// <summary>As it is called in a reason.</summary>
    public string Name { get; init; } = "the grid's limit";

    /// <summary>Null for the site as a whole.</summary>
    public Circuit? Circuit { get; init; }

    /// <summary>If given, the limits hold for each of these, and not for the circuit.</summary>
    public IReadOnlyList<Outlet>? Outlets { get; init; }

    public Limits Limits { get; init; } = Limits.None;

    /// <summary>In place of the site's own price.</summary>
    public double? PerKwh { get; init; }

    /// <summary>What the site's vehicles are asked to feed back together.</summary>
    public double DischargeKw { get; init; }

    public bool Overlaps(DateTimeOffset from, DateTimeOffset until) => From < until && Until > from;
}

internal sealed record Recurrence(LocalTime From, LocalTime Until, DayOfWeek[]? Days, Window Window);

/// <summary>What recurs at a site by its local clock: prices and profiles.</summary>
public sealed class SiteCalendar
{
    private readonly SortedList<LocalTime, double> prices;
    private readonly Recurrence[] profiles;

    internal SiteCalendar(DateTimeZone zone, SortedList<LocalTime, double> prices, Recurrence[] profiles) =>
        (Zone, this.prices, this.profiles) = (zone, prices, profiles);

    public DateTimeZone Zone { get; }

    public bool HasPrices => prices.Count > 0;

    public LocalDateTime LocalOf(DateTimeOffset at) => at.ToInstant().InZone(Zone).LocalDateTime;

    /// <summary>0 without prices.</summary>
    public double PriceAt(DateTimeOffset at)
    {
        if (!HasPrices)
            return 0;

        var (time, price) = (LocalOf(at).TimeOfDay, prices.Values[^1]);
        for (var index = 0; index < prices.Count && prices.Keys[index] <= time; index++)
            price = prices.Values[index];
        return price;
    }

    public IEnumerable<DateTimeOffset> PriceChanges(DateTimeOffset from, DateTimeOffset until) => prices.Count < 2 ? []
        : Days(from, until).SelectMany(day => prices.Keys.Select(time => At(day, time))).Where(at => at > from && at < until);

    public IEnumerable<Window> Windows(DateTimeOffset from, DateTimeOffset until) => profiles is [] ? [] : Days(from, until)
        .SelectMany(day => profiles
            .Where(profile => profile.Days?.Contains(day.DayOfWeek.ToDayOfWeek()) ?? true)
            .Select(profile => profile.Window with
            {
                From = At(day, profile.From),
                Until = At(profile.Until > profile.From ? day : day.PlusDays(1), profile.Until),
            }))
        .Where(window => window.Overlaps(from, until));

    public DateTimeOffset MonthStart(DateTimeOffset at) => At(LocalOf(at).Date.With(DateAdjusters.StartOfMonth), LocalTime.Midnight);

    /// <summary>From the day before, whose windows may last past midnight.</summary>
    private DateInterval Days(DateTimeOffset from, DateTimeOffset until) => new(LocalOf(from).Date.PlusDays(-1), LocalOf(until).Date);

    private DateTimeOffset At(LocalDate day, LocalTime time) => Zone.AtLeniently(day + time).ToInstant().ToDateTimeOffset();
}
