using System.Globalization;
using System.Text.Json;
using Trifase.Cli.Simulate.Terminal;
using Trifase.Core;
using Trifase.Scheduling.Replays;
using static System.FormattableString;

namespace Trifase.Cli.Replays;

/// <summary>A study's figures, for the terminal, for programs and for the report.</summary>
internal static class StudySummary
{
    public static string AsText(Study study)
    {
        var rows = Comparison(study);
        var widths = rows[0].Select((_, column) => rows.Max(row => row[column].Length)).ToList();
        var table = rows.Select(row =>
            string.Join("  ", row.Select((cell, column) => column == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[column]))));
        string[] lines = [$"{study.Name}: {Scope(study)}", "", .. table, "", .. Remarks(study), .. study.Sweeps.Select(Finding)];
        return string.Join(Environment.NewLine, lines.Select(Summary.Printable)).TrimEnd();
    }

    public static string AsJson(Study study)
    {
        var document = JsonSerializer.SerializeToNode(Figures(study.Chosen), Documents.Options)!.AsObject();
        void Add(string name, object value) => document[name] = JsonSerializer.SerializeToNode(value, Documents.Options);

        Add("knows", study.Knows);
        Add("rowsLeftOut", study.File.LeftOut);
        Add("notes", study.File.Notes.Select(ReplayFlags.WithFlags));
        Add("policies", study.Results.Select(Figures));
        Add(
            "sweeps",
            study.Sweeps.Select(sweep => new { Policy = sweep.Policy.Name, sweep.Circuit, sweep.Share, sweep.Smallest, sweep.Tried }));
        return document.ToJsonString();
    }

    public static string Scope(Study study)
    {
        var (sessions, calendar) = (study.File.Sessions, study.Site.Calendar);
        var (first, last) = (calendar.LocalOf(sessions[0].Arrival), calendar.LocalOf(sessions.Max(session => session.Departure)));
        var told = study.Knows switch
        {
            Knowledge.Actual => "Drivers state their true departure and energy.",
            Knowledge.Stated when sessions.Any(session => session.Stated != new Scheduling.Learning.Needs()) =>
                "Drivers state what the file says.",
            _ => "Drivers state nothing.",
        };
        return Invariant($"{sessions.Count:N0} session{(sessions.Count == 1 ? "" : "s")} from {first:yyyy-MM-dd} to {last:yyyy-MM-dd}, ")
            + Invariant($"with a demand of {study.Chosen.DemandKwh:N1} kWh. {told}");
    }

    /// <summary>The titles, and a row for each policy.</summary>
    public static List<string[]> Comparison(Study study)
    {
        List<(string Title, Func<ReplayResult, FormattableString> Of)> columns =
        [
            ("Policy", result => $"{result.Policy.Name}"),
            ("Delivered kWh", result => $"{result.DeliveredKwh:N1}"),
            ("Of demand", result => $"{100 * result.ShareOfDemand:0.00} %"),
            ("Cars full", result => $"{result.Sessions.Count(session => session.IsFull):N0}"),
            ("Peak kW", result => $"{result.PeakKw:N1}"),
            ("Imbalance kW", result => $"{result.MaxImbalanceKw:N1}"),
            ("Pauses", result => $"{result.Sessions.Sum(session => session.Pauses):N0}"),
        ];
        if (study.Site.Calendar.HasPrices)
            columns.Add(("Energy cost", result => $"{result.EnergyCost:N2}"));
        if (study.Site.PeakPrice > 0)
            columns.Add(("Peak cost", result => $"{result.PeakCost:N2}"));
        return
        [
            [.. columns.Select(column => column.Title)],
            .. study.Results.Select(result => columns.Select(column => column.Of(result).ToString(CultureInfo.InvariantCulture)).ToArray()),
        ];
    }

    public static IEnumerable<string> Remarks(Study study)
    {
        foreach (var result in study.Results)
        {
            if (OverloadMinutes(result) is > 0 and var minutes)
                yield return Invariant($"With {result.Policy.Name}, the site is past a limit for {minutes / 60.0:N1} hours.");
            if (result.Failures > 0)
                yield return $"In {result.Failures} steps {result.Policy.Name} failed, and fair decided.";
        }
    }

    public static string Finding(SweepResult sweep) => sweep.Smallest is { } point
        ? Invariant($"With {sweep.Policy.Name}, {100 * sweep.Share:0.##} % of demand takes {SizeOf(point)} on '{sweep.Circuit}'.")
        : Invariant($"With {sweep.Policy.Name}, no size of '{sweep.Circuit}' meets {100 * sweep.Share:0.##} % of demand: ")
            + Invariant($"other limits hold it at {100 * sweep.Tried[^1].Share:0.00} %.");

    public static string SizeOf(SweepPoint point) => point switch
    {
        { MaxAmps: null } => Invariant($"{point.MaxKw} kW"),
        { MaxKw: null } => Invariant($"{point.MaxAmps} A"),
        _ => Invariant($"{point.MaxAmps} A and {point.MaxKw} kW"),
    };

    private static int OverloadMinutes(ReplayResult result) =>
        result.Steps.Count(step => step.IsOverloaded) * (int)Scheduling.Sharing.Situation.Step.TotalMinutes;

    private static object Figures(ReplayResult result) => new
    {
        Policy = result.Policy.Name,
        Sessions = result.Sessions.Count,
        DemandKwh = Math.Round(result.DemandKwh, 3),
        DeliveredKwh = Math.Round(result.DeliveredKwh, 3),
        PeakKw = Math.Round(result.PeakKw, 3),
        MaxImbalanceKw = Math.Round(result.MaxImbalanceKw, 3),
        FullSessions = result.Sessions.Count(session => session.IsFull),
        Pauses = result.Sessions.Sum(session => session.Pauses),
        EnergyCost = Math.Round(result.EnergyCost, 2),
        PeakCost = Math.Round(result.PeakCost, 2),
        OverloadMinutes = OverloadMinutes(result),
        result.Failures,
    };
}
