using Trifase.Core.Reports;
using Trifase.Scheduling.Replays;

namespace Trifase.Cli.Replays.Report;

/// <summary>A study as one page that needs no script and no other file.</summary>
internal static class ReportPage
{
    public static string Of(Study study)
    {
        var comparison = StudySummary.Comparison(study);
        return Html.Of($"""
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>{study.Name}: replay</title>
            <style>{Style()}</style>
            <main>
            <h1>{study.Name}</h1>
            <p>{StudySummary.Scope(study)} Times are those of {study.Site.Zone.Id}.</p>
            <section>{Table(comparison[0], comparison.Skip(1))}</section>
            {StudySummary.Remarks(study).Concat(study.File.Notes.Select(ReplayFlags.WithFlags)).Select(note => Html.Of($"<p>{note}</p>"))}
            {(study.Sweeps is [] ? default : Sweeps(study.Sweeps))}
            <h2>Step by step</h2>
            <div class="tabs">{study.Results.Select(result => Tab(result, result == study.Chosen, new(study, result)))}</div>
            </main>
            </html>
            """).ToString();
    }

    private static Html Style()
    {
        using var reader = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream(typeof(ReportPage), "report.css")!);
        var style = new Html(0, 0);
        style.AppendLiteral(reader.ReadToEnd());
        return style;
    }

    private static Html Table(IEnumerable<string> titles, IEnumerable<string[]> rows) => Html.Of($"""
        <table><thead><tr>{titles.Select(title => Html.Of($"<th>{title}"))}
        <tbody>{rows.Select(row => Html.Of($"<tr>{row.Select(cell => Html.Of($"<td>{cell}"))}\n"))}</table>
        """);

    private static Html Tab(ReplayResult result, bool isOpen, Timeline timeline)
    {
        var (name, calendar) = (result.Policy.Name, result.Site.Calendar);
        string[] titles = ["Session", "Outlet", "Arrival", "Departure", "Demand kWh", "Delivered kWh", "Pauses", "Cost"];
        var shown = calendar.HasPrices ? titles.Length : titles.Length - 1;
        var rows = result.Sessions.Select(car => new FormattableString[]
        {
            $"{car.Session.Id}", $"{car.Session.Outlet}", $"{calendar.LocalOf(car.Session.Arrival):yyyy-MM-dd HH:mm}",
            $"{calendar.LocalOf(car.Session.Departure):yyyy-MM-dd HH:mm}", $"{car.DemandKwh:N1}", $"{car.DeliveredKwh:N1}", $"{car.Pauses}",
            $"{car.Cost:N2}",
        }.Take(shown).Select(FormattableString.Invariant).ToArray());
        var table = Table(titles.Take(shown), rows);
        return Html.Of($"""
            <input type="radio" name="policy" id="{name}" {(isOpen ? "checked" : "")}><label for="{name}">{name}</label>
            <section>{timeline.Charts()}<details><summary>Each car's charge and cost</summary>{table}</details></section>
            """);
    }

    private static Html Sweeps(IReadOnlyList<SweepResult> sweeps)
    {
        const double Width = 980;
        static double SizeOf(SweepPoint point) => point.MaxAmps ?? point.MaxKw!.Value;

        var points = sweeps.SelectMany(sweep => sweep.Tried).ToList();
        var (least, most) = (points.Min(SizeOf), points.Max(SizeOf));
        var percent = new Scale(Math.Min(99, 100 * points.Min(point => point.Share)), 100, 240);
        double X(double size) => 30 + (Width - 60) * (size - least) / Math.Max(1, most - least);

        Html Vertex(SweepPoint point) => Html.Of($"{X(SizeOf(point))},{percent.Y(100 * point.Share)} ");
        var curves = sweeps.Select((sweep, index) => Html.Of($"""
            <g class="line{index}"><polyline points="{sweep.Tried.Select(Vertex)}"/>
            {sweep.Tried.Select(point => Html.Of($"""
                <circle cx="{X(SizeOf(point))}" cy="{percent.Y(100 * point.Share)}" r="{(point == sweep.Smallest ? 6 : 2)}">
                <title>{StudySummary.SizeOf(point)}: {100 * point.Share:0.0} %</title></circle>
                """))}</g>
            """));
        var sizes = Enumerable.Range(0, 9).Select(tick => Math.Round(least + (most - least) * tick / 8)).Distinct().Select(size =>
            Html.Of($"""<text x="{X(size)}" y="{percent.Height + 14}">{size} {(points[0].MaxAmps is null ? "kW" : "A")}</text>"""));
        return Html.Of($"""
            <h2>The smallest supply</h2>
            {sweeps.Select(sweep => Html.Of($"<p>{StudySummary.Finding(sweep)}</p>"))}
            <section class="timeline"><h3>Share of demand by the size of the supply
            {sweeps.Select((sweep, index) => Html.Of($"""<span class="key line{index}">{sweep.Policy.Name}</span> """))}</h3>
            <div class="chart">{percent.Labels("%")}<svg class="clock" width="{Width}" height="{percent.Height + 22}">{percent.Grid(Width)}
            <path class="limit" d="M0 {percent.Y(100 * sweeps[0].Share)}H{Width}"/>{curves}{sizes}</svg></div></section>
            """);
    }
}
