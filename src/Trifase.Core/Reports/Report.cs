using NodaTime;
using Trifase.Core.Billing;

namespace Trifase.Core.Reports;

public enum ReportKind
{
    Sessions,

    /// <summary>Energy and occupancy.</summary>
    Stations,
    Load,
    Drivers,
    Groups,
    Revenue,
    Cdrs,
    Uptime,
    Events,
}

public enum FileFormat
{
    Json,
    Csv,
    Xlsx,
    Pdf,
}

/// <param name="From">By default 30 days before the end.</param>
/// <param name="Until">Exclusive; by default now.</param>
/// <param name="TimeZone">Of days and times; by default that of the billing settings.</param>
public sealed record ReportFilter(
    DateTimeOffset? From = null, DateTimeOffset? Until = null, string? Site = null, string? Station = null, string? Driver = null,
    string? Group = null, string? TimeZone = null);

/// <param name="Language">Of a workbook or a PDF.</param>
public sealed record FileRequest(FileFormat Format = FileFormat.Json, string? Language = null);

public enum CellKind
{
    Text,
    Count,

    /// <summary>Shown with two decimals.</summary>
    Number,

    /// <summary>Shown with the decimals of its currency, or two.</summary>
    Money,

    /// <summary>From 0 to 1.</summary>
    Share,
    Time,

    /// <summary>The time at which it begins.</summary>
    Day,
}

public sealed record ReportColumn(Caption Name, CellKind Kind = CellKind.Text);

public sealed record Figure(Caption Name, CellKind Kind, object? Value, string? Currency = null);

/// <param name="Label">Null where it stands for a time.</param>
public sealed record ChartPoint(string? Label, DateTimeOffset? At, double Value);

/// <param name="IsCurve">Its points are too many for bars.</param>
public sealed record ReportChart(Caption Name, IReadOnlyList<ChartPoint> Points, bool IsCurve = false, string? Currency = null);

/// <param name="Truncated">It has more rows, which a CSV file or a workbook holds.</param>
public sealed record ReportView(
    ReportKind Kind, DateTimeOffset From, DateTimeOffset Until, string TimeZone, IReadOnlyList<Figure> Figures,
    IReadOnlyList<ReportChart> Charts,
    IReadOnlyList<ReportColumn> Columns, IReadOnlyList<object?[]> Rows, bool Truncated);

/// <summary>A table with its summary, whose rows may come only as they are written.</summary>
internal sealed record Report(ReportColumn[] Columns, IAsyncEnumerable<object?[]> Rows)
{
    public List<Figure> Figures { get; init; } = [];

    public List<ReportChart> Charts { get; init; } = [];
}

/// <summary>What stands above a report in a file, and how its words and numbers are written.</summary>
/// <param name="Subject">Whom or what it is about.</param>
internal sealed record Letterhead(BillingSettings Seller, Enum Title, string Subject, DateTimeZone Zone, Wording Words);
