using PdfSharp;
using PdfSharp.Drawing;
using PdfSharp.Fonts;
using PdfSharp.Pdf;

namespace Trifase.Core.Reports;

/// <summary>A4 pages that are filled from the top down. Lengths are in points.</summary>
internal sealed class Paper : IDisposable
{
    public const double Margin = 44;

    public static readonly XColor Accent = XColor.FromArgb(0x0B, 0x6B, 0x8A), Rule = XColor.FromArgb(0xD8, 0xDE, 0xE3);
    public static readonly XBrush Muted = new XSolidBrush(XColor.FromArgb(0x55, 0x60, 0x6A));

    private const double RowHeight = 16, Gap = 8;

    private readonly PdfDocument document = new();
    private readonly Letterhead head;
    private readonly bool isWide;

    static Paper() => GlobalFontSettings.FontResolver = new PaperFonts();

    public Paper(Letterhead head, bool isWide)
    {
        (this.head, this.isWide) = (head, isWide);
        document.Info.Title = head.Words[head.Title];
        document.Info.Author = head.Seller.LegalName ?? "";
        document.Info.Creator = "Trifase";
        Canvas = NewPage();
        Text(head.Words[head.Title], Font(20, isBold: true), XBrushes.Black, Margin, Width * 0.6);
        string?[] seller = [head.Seller.LegalName, head.Seller.TaxId, head.Seller.Address];
        foreach (var (index, line) in seller.OfType<string>().Index())
            Text(line, Font(9, isBold: index == 0), index == 0 ? XBrushes.Black : Muted, Margin + Width * 0.6, Width * 0.4, isRight: true,
                down: 13 * index);
        Text(head.Subject, Font(10), Muted, Margin, Width * 0.6, down: 27);
        Canvas.DrawLine(new(Accent, 1.2), Margin, Y + 50, Margin + Width, Y + 50);
        Y += 66;
    }

    public XGraphics Canvas { get; private set; }

    public double Y { get; set; }

    public double Width => Canvas.PageSize.Width - 2 * Margin;

    public static XFont Font(double size, bool isBold = false) =>
        new(PaperFonts.Family, size, isBold ? XFontStyleEx.Bold : XFontStyleEx.Regular);

    /// <summary>One line at the present height, cut short where it does not fit.</summary>
    public void Text(string text, XFont font, XBrush brush, double left, double width, bool isRight = false, double down = 0)
    {
        text = string.Concat(
            text.Take(300).Select(letter => char.IsControl(letter) || char.IsSurrogate(letter) || letter == '\u202F' ? ' ' : letter));
        while (text.Length > 1 && Canvas.MeasureString(text, font).Width > width + 0.5)
            text = $"{text[..^2]}…";
        Canvas.DrawString(
            text, font, brush, new XRect(left, Y + down, width, font.Size), isRight ? XStringFormats.TopRight : XStringFormats.TopLeft);
    }

    /// <summary>As many lines as it takes, broken at a space where there is one.</summary>
    public void Paragraph(string text, XFont font, XBrush brush, double indent = 0)
    {
        const int LongestLine = 250;
        for (var rest = text; rest.Length > 0; Y += 1.4 * font.Size)
        {
            var length = Math.Min(rest.Length, LongestLine);
            while (length > 1 && Canvas.MeasureString(rest[..length], font).Width is var width && width > Width - indent)
                length = Math.Clamp((int)(length * (Width - indent) / width), 1, length - 1);
            if (length < rest.Length && rest.LastIndexOf(' ', length) is var space && space > length / 2)
                length = space;
            MakeRoom(font.Size);
            Text(rest[..length], font, brush, Margin + indent, Width - indent);
            rest = rest[length..].TrimStart(' ');
        }
    }

    /// <summary>Side by side, each with its name above it.</summary>
    public void Facts(IEnumerable<(string Name, string Value)> facts, int perRow, double size)
    {
        foreach (var row in facts.Where(fact => fact.Value.Length > 0).Chunk(perRow))
        {
            MakeRoom(size + 26);
            foreach (var (index, (name, value)) in row.Index())
            {
                Text(name, Font(8), Muted, Margin + index * Width / perRow, Width / perRow - Gap);
                Text(value, Font(size, isBold: size > 11), XBrushes.Black, Margin + index * Width / perRow, Width / perRow - Gap, down: 12);
            }

            Y += size + 26;
        }
    }

    /// <summary>Its heading is repeated on each page. Where it is too wide, only the widest columns of text are cut.</summary>
    public void Table(
        (string Title, bool IsNumber)[] columns, IReadOnlyList<string[]> rows, int boldRows = 0, Func<int, XBrush>? lastCellBrush = null)
    {
        var (plain, bold) = (Font(columns.Length > 9 ? 7 : 8.5), Font(columns.Length > 9 ? 7 : 8.5, isBold: true));
        var widths = columns.Select((column, index) =>
            Gap + rows.Select(row => row[index]).Distinct().OrderByDescending(cell => cell.Length).Take(20)
            .Append(column.Title).Max(cell => Canvas.MeasureString(cell, bold).Width)).ToArray();
        while (widths.Sum() > Width)
            widths[widths.Index().MaxBy(column => columns[column.Index].IsNumber ? column.Item / 4 : column.Item).Index]--;
        var spare = (Width - widths.Sum()) / widths.Length;
        void Row(IEnumerable<string> cells, XFont font, XColor rule, XBrush? last = null)
        {
            foreach (var (index, cell) in cells.Index())
            {
                var inset = columns[index].IsNumber && index == widths.Length - 1 ? Gap : 0;
                var brush = (index == widths.Length - 1 ? last : null) ?? XBrushes.Black;
                Text(cell, font, brush, Margin + widths[..index].Sum() + index * spare + inset, widths[index] + spare - Gap,
                    columns[index].IsNumber, down: 3);
            }

            Y += RowHeight;
            Canvas.DrawLine(new(rule, 0.5), Margin, Y, Margin + Width, Y);
        }

        MakeRoom(3 * RowHeight);
        Row(columns.Select(column => column.Title), bold, Accent);
        foreach (var (index, row) in rows.Index())
        {
            if (MakeRoom(RowHeight))
                Row(columns.Select(column => column.Title), bold, Accent);
            Row(row, index < rows.Count - boldRows ? plain : bold, Rule, lastCellBrush?.Invoke(index));
        }

        Y += RowHeight;
    }

    public void Note(string text)
    {
        MakeRoom(RowHeight);
        Text(text, Font(8), Muted, Margin, Width);
        Y += RowHeight;
    }

    public void Attach(string name, byte[] content) => document.AddEmbeddedFile(name, new MemoryStream(content));

    /// <summary>True if that took a new page.</summary>
    public bool MakeRoom(double height)
    {
        if (Y + height <= Canvas.PageSize.Height - Margin - RowHeight)
            return false;
        Canvas.Dispose();
        Canvas = NewPage();
        return true;
    }

    public byte[] Finish()
    {
        for (var page = 0; page < document.PageCount; page++)
        {
            Canvas.Dispose();
            Canvas = XGraphics.FromPdfPage(document.Pages[page]);
            Y = Canvas.PageSize.Height - Margin;
            Text($"{head.Seller.LegalName} · {head.Words[Caption.TimeZone]}: {head.Zone.Id}", Font(7.5), Muted, Margin, Width - 50);
            Text($"{page + 1} / {document.PageCount}", Font(7.5), Muted, Margin, Width, isRight: true);
        }

        Canvas.Dispose();
        using var file = new MemoryStream();
        document.Save(file);
        return file.ToArray();
    }

    public void Dispose() => document.Dispose();

    private XGraphics NewPage()
    {
        var page = document.AddPage();
        (page.Size, page.Orientation, Y) = (PageSize.A4, isWide ? PageOrientation.Landscape : PageOrientation.Portrait, Margin);
        return XGraphics.FromPdfPage(page);
    }
}
