using PdfSharp.Drawing;

namespace Trifase.Core.Reports;

/// <summary>A report as a PDF: its figures, its charts and its table.</summary>
internal static class ReportPaper
{
    /// <summary>A PDF is made in memory, and nobody reads more.</summary>
    private const int MostRows = 5000;

    private const double ChartHeight = 110, AxisWidth = 40;

    public static async Task WriteAsync(Stream stream, Letterhead head, Report report, CancellationToken cancellation)
    {
        var (words, rows) = (head.Words, await report.Rows.Take(MostRows + 1).ToListAsync(cancellation));
        var currency = Array.FindIndex(report.Columns, column => column.Name == Caption.Currency);
        var shown = report.Columns.Index().Where(column => rows is [] || rows.Exists(row => row[column.Index] is not null)).ToList();
        using var paper = new Paper(head, isWide: shown.Count > 8 || report.Columns[^1].Name == Caption.Message);
        paper.Facts(report.Figures.Select(figure => (words[figure.Name], words.Of(figure))), perRow: 4, size: 12.5);
        foreach (var chart in report.Charts.Where(chart => chart.Points.Count > 0))
            Draw(paper, chart, words);

        string TextOf(object?[] row, int index, ReportColumn column) => column.Name == Caption.Message
            ? words[$"{row[index]}"]
            : words.Of(row[index], column.Kind, currency < 0 ? null : row[currency] as string);
        paper.Table(
            [.. shown.Select(column =>
                (words[column.Item.Name], column.Item.Kind is not (CellKind.Text or CellKind.Time or CellKind.Day)))],
            [.. rows.Take(MostRows).Select(row => shown.Select(column => TextOf(row, column.Index, column.Item)).ToArray())]);
        if (rows.Count > MostRows)
            paper.Note(words[$"Only the first {MostRows} rows are shown. A workbook or a CSV file has them all."]);
        await stream.WriteAsync(paper.Finish(), cancellation);
    }

    private static void Draw(Paper paper, ReportChart chart, Wording words)
    {
        paper.MakeRoom(ChartHeight + 50);
        paper.Note($"{words[chart.Name]} {chart.Currency}");
        var (ticks, points, small) = (Axes.Ticks(chart.Points.Max(point => point.Value)), chart.Points, Paper.Font(7));
        var (left, step) = (Paper.Margin + AxisWidth, (paper.Width - AxisWidth) / points.Count);
        double Down(double value) => ChartHeight * (1 - Math.Max(0, value) / ticks[^1]);
        foreach (var tick in ticks)
        {
            paper.Canvas.DrawLine(new(Paper.Rule, 0.5), left, paper.Y + Down(tick), Paper.Margin + paper.Width, paper.Y + Down(tick));
            paper.Text(words.Number((decimal)tick, "#,0.###"), small, Paper.Muted, Paper.Margin, AxisWidth - 5, isRight: true,
                down: Down(tick) - 4);
        }

        var bar = chart.IsCurve ? step + 0.2 : Math.Min(40, 0.7 * step);
        var labelEvery = (int)Math.Ceiling((points[0].At is null ? 20 : 75) / step);
        foreach (var (index, point) in points.Index())
        {
            var x = left + (index + 0.5) * step - bar / 2;
            paper.Canvas.DrawRectangle(new XSolidBrush(Paper.Accent), x, paper.Y + Down(point.Value), bar, ChartHeight - Down(point.Value));
            var label = point.Label ?? words.Of(point.At, chart.IsCurve ? CellKind.Time : CellKind.Day);
            var isStaggered = point.At is null && step < 60;
            if (index % labelEvery == 0 && (point.At is null || x + 45 < Paper.Margin + paper.Width))
                paper.Text(label, small, Paper.Muted, x, step * labelEvery * (isStaggered ? 2 : 1) - 3,
                    down: ChartHeight + 4 + (isStaggered ? 9 * (index % 2) : 0));
        }

        paper.Y += ChartHeight + 34;
    }
}
