using NodaTime;
using Trifase.Core.Reports;
using Trifase.Scheduling.Replays;
using Trifase.Scheduling.Sharing;
using Trifase.Scheduling.Sites;

namespace Trifase.Cli.Replays.Report;

/// <summary>The charts that share the replay's time axis: power on each line, the cars, and cost.</summary>
internal sealed class Timeline
{
    private const double PageWidth = 980, LeastPerHour = 12, RowHeight = 16;

    private readonly ReplayResult result;
    private readonly DateTimeOffset start, end;
    private readonly double perHour;
    private readonly Scale power, money;

    public Timeline(Study study, ReplayResult result)
    {
        (this.result, start) = (result, Situation.StepAtOrBefore(study.File.Sessions[0].Arrival).AddMinutes(-30));
        end = study.File.Sessions.Max(session => session.Departure).AddMinutes(30);
        perHour = Math.Max(LeastPerHour, PageWidth / (end - start).TotalHours);
        power = new(0, Math.Max(LineLimitKw ?? 0, result.Steps.Max(step => (double?)step.Kw.Max) ?? 1), height: 220);

        // The same for every policy, so that switching between them shows the difference.
        var costs = study.Results.SelectMany(RunningCost).Select(point => point.Value).Append(0).ToList();
        money = new(costs.Min(), costs.Max(), height: 160);
    }

    /// <summary>Where one circuit feeds all.</summary>
    private double? LineLimitKw => Site.Circuits.Where(circuit => circuit.Parent == Site.Circuits[0]).ToList() is [var main]
        && double.IsFinite(main.Limits.MaxAmps) ? main.Limits.MaxAmps * Site.Volts / 1000 : null;

    private SiteLayout Site => result.Site;

    private double Width => X(end);

    public Html Charts() => Html.Of($"""
        <div class="timeline" tabindex="0" role="img" aria-label="Power on each line, and each car's charge, over time">
        <h3>Power on each line <span class="key line0">L1</span> <span class="key line1">L2</span> <span class="key line2">L3</span>
        {(LineLimitKw is null ? default : Html.Of($"""<span class="key limit">Limit</span>"""))}</h3>
        <div class="chart">{power.Labels("kW")}<svg width="{Width}" height="{power.Height}">{power.Grid(Width)}{Power()}</svg></div>
        {Clock()}
        <h3>Each car <span class="key stay">Parked</span> <span class="key short">Parked, left short</span>
        <span class="key charge">Charging, as high as its current</span></h3>
        {Cars()}{Clock()}{(Site.Calendar.HasPrices ? Cost() : default)}
        </div>
        """);

    private double X(DateTimeOffset at) => (at - start).TotalHours * perHour;

    private static List<(DateTimeOffset At, double Value)> RunningCost(ReplayResult result)
    {
        var sum = 0.0;
        return [.. result.Steps.Select(step => (step.At + Situation.Step, sum += step.Cost))];
    }

    private Html Power() => Html.Of($"""
        {Enumerable.Range(0, 3).Select(line => Html.Of($"""
            <path class="line{line}" d="M0 {power.Y(0)}{PowerOn(line)}H{Width}"/>
            """))}{(LineLimitKw is { } limit ? Html.Of($"""<path class="limit" d="M0 {power.Y(limit)}H{Width}"/>""") : default)}
        """);

    private IEnumerable<Html> PowerOn(int line) => Stairs(result.Steps.Select(step => (step.At, power.Y(step.Kw[line]))), power.Y(0));

    /// <summary>Path commands for a height in each of some steps, with the floor between them.</summary>
    private IEnumerable<Html> Stairs(IEnumerable<(DateTimeOffset At, double Y)> steps, double floor)
    {
        var (until, last) = (start, floor);
        foreach (var (at, y) in steps.Append((end.AddDays(1), floor)))
        {
            if (at > until && last != floor)
                yield return Html.Of($"H{X(until)}V{last = floor}");
            if (Math.Abs(y - last) > 0.05)
                yield return Html.Of($"H{X(at)}V{last = y}");
            until = at + Situation.Step;
        }
    }

    private Html Cars()
    {
        var outlets = result.Sessions.Select(car => car.Session.Outlet).Distinct().OrderBy(outlet => outlet.Index).ToList();
        var offers = result.Steps.SelectMany(step => step.Offers.Select(offer => (step.At, offer.Session, offer.Amps)))
            .ToLookup(offer => offer.Session.Id);
        Html Car(SessionResult car)
        {
            var (session, floor) = (car.Session, (outlets.IndexOf(car.Session.Outlet) + 1) * RowHeight - 1);
            var stairs = Stairs(
                offers[session.Id].Select(offer => (offer.At, floor - (RowHeight - 3) * offer.Amps / session.Outlet.MaxAmps)), floor);
            var kind = car.IsFull ? "stay" : "short";
            return Html.Of($"""
                <g><title>{session.Id}: {car.DeliveredKwh:0.0} of {car.DemandKwh:0.0} kWh</title><rect class="{kind}"
                x="{X(session.From)}" y="{floor - RowHeight + 3}" width="{Math.Max(1, X(session.Until) - X(session.From))}"
                height="{RowHeight - 3}"/><path class="charge" d="M{X(session.From)} {floor}{stairs}"/></g>
                """);
        }

        static string NameOf(Outlet outlet) => outlet.Evse == 1 ? outlet.Station : outlet.ToString();
        var labels = outlets.Select((outlet, row) => Html.Of($"""
            <text x="{Scale.Width - 8}" y="{(row + 1) * RowHeight - 4}" text-anchor="end">{NameOf(outlet)}</text>
            """));
        return Html.Of($"""
            <div class="chart"><svg class="axis" width="{Scale.Width}" height="{outlets.Count * RowHeight}">{labels}</svg>
            <svg width="{Width}" height="{outlets.Count * RowHeight}">{result.Sessions.Select(Car)}</svg></div>
            """);
    }

    private Html Cost()
    {
        var costs = RunningCost(result);
        var line = costs.Select(point => Html.Of($"H{X(point.At - Situation.Step)}L{X(point.At)} {money.Y(point.Value)}"));
        return Html.Of($"""
            <h3>Cost of energy so far</h3>
            <div class="chart">{money.Labels("")}<svg width="{Width}" height="{money.Height}">{money.Grid(Width)}
            <path class="cost" d="M0 {money.Y(0)}{line}H{Width}"/></svg></div>{Clock()}
            """);
    }

    private Html Clock()
    {
        var every = perHour >= 60 ? 1 : perHour >= 30 ? 3 : 6;
        var ticks = Enumerable.Range(0, (int)((end - start).TotalHours * 4) + 1)
            .Select(quarter => start.AddMinutes(15 * quarter - start.Minute % 15)).Select(at => (At: at, Local: Site.Calendar.LocalOf(at)))
            .Where(tick => tick.At >= start && tick.Local.Minute == 0 && tick.Local.Hour % every == 0)
            .Select(tick => tick.Local.TimeOfDay == LocalTime.Midnight
                ? Html.Of($"""<text class="day" x="{X(tick.At)}" y="14">{tick.Local:ddd d MMM}</text>""")
                : Html.Of($"""<text x="{X(tick.At)}" y="14">{tick.Local:HH:mm}</text>"""));
        var axis = Html.Of($"""<svg class="axis" width="{Scale.Width}" height="22"></svg>""");
        return Html.Of($"""
            <div class="chart">{axis}<svg class="clock" width="{Width}" height="22">{ticks}</svg></div>
            """);
    }
}
