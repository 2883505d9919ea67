using PdfSharp.Drawing;
using Trifase.Acceptance.Results;
using Trifase.Core.Reports;

namespace Trifase.Core.Acceptance;

/// <summary>A report or a certificate as a PDF.</summary>
internal static class RunPaper
{
    private const double VerdictWidth = 70, TimeWidth = 36, SenderWidth = 42;

    public static byte[] Of(Letterhead head, List<Part> parts, (string Name, byte[] Content)? attachment = null)
    {
        using var paper = new Paper(head, isWide: false);
        parts.ForEach(part => Draw(paper, part));
        if (attachment is var (name, content))
            paper.Attach(name, content);
        return paper.Finish();
    }

    private static XSolidBrush BrushOf(TestVerdict? verdict) => new(verdict switch
    {
        TestVerdict.Passed => XColor.FromArgb(0x0B, 0x6E, 0x3F),
        TestVerdict.Failed => XColor.FromArgb(0xB4, 0x23, 0x18),
        TestVerdict.Skipped => XColor.FromArgb(0x55, 0x60, 0x6A),
        _ => XColors.Black,
    });

    private static void Draw(Paper paper, Part part)
    {
        switch (part)
        {
            case FactsPart facts:
                paper.Facts(facts.Facts, perRow: 3, size: 10.5);
                break;
            case HeadingPart heading:
                Draw(paper, heading);
                break;
            case TextPart text:
                paper.Paragraph(text.Text, Paper.Font(text.IsAside ? 8 : 9.5), text.IsAside ? Paper.Muted : XBrushes.Black);
                paper.Y += 3;
                break;
            case TablePart table:
                paper.Table(
                    [.. table.Titles.Select(title => (title, false))], [.. table.Lines.Select(line => line.Cells)],
                    lastCellBrush: row => BrushOf(table.Lines[row].Mark));
                break;
            case MessagesPart list:
                Array.ForEach(list.Messages, message => Draw(paper, message));
                break;
        }
    }

    private static void Draw(Paper paper, HeadingPart heading)
    {
        // Never alone at the foot of a page.
        paper.MakeRoom(80);
        paper.Y += 10;
        var font = Paper.Font(heading.Verdict is null ? 13 : 10, isBold: true);
        paper.Text(heading.Text, font, XBrushes.Black, Paper.Margin, paper.Width - VerdictWidth);
        if (heading.Verdict is var (kind, word))
            paper.Text(word, font, BrushOf(kind), Paper.Margin, paper.Width, isRight: true);
        paper.Y += font.Size + 7;
    }

    private static void Draw(Paper paper, (string Time, string From, string Text) message)
    {
        var font = Paper.Font(6.5);
        paper.MakeRoom(2 * font.Size);
        paper.Text(message.Time, font, Paper.Muted, Paper.Margin, TimeWidth);
        paper.Text(message.From, font, Paper.Muted, Paper.Margin + TimeWidth, SenderWidth);
        paper.Paragraph(message.Text, font, XBrushes.Black, indent: TimeWidth + SenderWidth);
    }
}
