using System.Text;
using Trifase.Acceptance.Results;
using Trifase.Core.Reports;

namespace Trifase.Core.Acceptance;

/// <summary>A report as one HTML file, which loads nothing and runs nothing.</summary>
internal static class RunPage
{
    public static byte[] Of(Letterhead head, List<Part> parts, string language)
    {
        using var sheet = new StreamReader(typeof(RunPage).Assembly.GetManifestResourceStream("acceptance.css")!);
        var style = new Html(0, 0);
        style.AppendLiteral(sheet.ReadToEnd());
        var title = head.Words[head.Title];
        return Encoding.UTF8.GetBytes(Html.Of($"""
            <!doctype html>
            <html lang="{language}">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>{title} · {head.Subject}</title>
            <style>{style}</style>
            <main>
            <h1>{title}</h1>
            <p class="aside">{head.Subject}</p>
            {parts.Select(Markup)}
            <footer class="aside">{head.Seller.LegalName ?? "Trifase"} · {head.Words[Caption.TimeZone]}: {head.Zone.Id}</footer>
            </main>
            </html>
            """).ToString());
    }

    private static Html Markup(Part part) => part switch
    {
        FactsPart facts => Html.Of($"<dl>{facts.Facts.Where(fact => fact.Value.Length > 0)
            .Select(fact => Html.Of($"<div><dt>{fact.Name}</dt><dd>{fact.Value}</dd></div>"))}</dl>\n"),
        HeadingPart { Verdict: var (kind, word) } test => Html.Of($"<h3 id=\"{test.Anchor}\">{test.Text} {Badge(kind, word)}</h3>\n"),
        HeadingPart heading => Html.Of($"<h2>{heading.Text}</h2>\n"),
        TextPart text => Html.Of($"<p class=\"{(text.IsAside ? "aside" : "")}\">{text.Text}</p>\n"),
        TablePart table => Html.Of(
            $"<table><tr>{table.Titles.Select(title => Html.Of($"<th scope=\"col\">{title}</th>"))}</tr>\n{table.Lines.Select(Row)}</table>\n"),
        MessagesPart list => Html.Of($"<details><summary>{list.Title}</summary><table class=\"messages\">{list.Messages.Select(message =>
            Html.Of($"<tr><td>{message.Time}</td><td>{message.From}</td><td><code>{message.Text}</code></td></tr>\n"))}</table></details>\n"),
        _ => throw new ArgumentOutOfRangeException(nameof(part)),
    };

    private static Html Row(Line line) => Html.Of($"<tr>{line.Cells.Select((cell, index) => Html.Of($"<td>{(
        index == line.Cells.Length - 1 ? Badge(line.Mark, cell)
        : index == 1 && line.Anchor is not null ? Html.Of($"<a href=\"#{line.Anchor}\">{cell}</a>")
        : Html.Of($"{cell}"))}</td>"))}</tr>\n");

    private static Html Badge(TestVerdict? verdict, string word) =>
        Html.Of($"<span class=\"{$"{verdict}".ToLowerInvariant()}\">{word}</span>");
}
