using System.Text;
using System.Text.Json;
using NodaTime;
using Trifase.Acceptance.Results;
using Trifase.Core.Billing;
using Trifase.Core.Files;
using Trifase.Core.Outbox;
using Trifase.Core.Reports;

namespace Trifase.Core.Acceptance;

public enum RunFormat
{
    Json,
    Junit,
    Html,
    Pdf,

    /// <summary>A certificate as it was signed.</summary>
    Jws,
}

/// <param name="Format">A report is json by default, and a certificate jws.</param>
/// <param name="Language">Of html and pdf.</param>
public sealed record RunFileRequest(RunFormat? Format = null, string? Language = null);

/// <summary>A run's results and certificate as files, the same from the console and the command line.</summary>
/// <param name="tester">Whose name the papers bear, and in whose zone their times are.</param>
public sealed class RunFiles(ITranslator translator, string? language, BillingSettings tester)
{
    private static readonly JsonSerializerOptions Indented = new(Documents.Options) { WriteIndented = true, NewLine = "\n" };

    /// <summary>A certificate holds the hash of these bytes.</summary>
    public static byte[] JsonOf(AcceptanceRun run) => [.. JsonSerializer.SerializeToUtf8Bytes(run, Indented), (byte)'\n'];

    /// <summary>The outcome in a few English sentences.</summary>
    public static IEnumerable<string> Summary(AcceptanceRun run)
    {
        yield return $"Passed: {run.Count(TestVerdict.Passed)}. Failed: {run.Count(TestVerdict.Failed)}. "
            + $"Skipped: {run.Count(TestVerdict.Skipped)}.";
        yield return run.IsFullPass ? "The charger has passed the whole plan."
            : run.HasFailed ? "The charger has not passed."
            : run.Charger is { Firmware: null } ? "Nothing has failed, but its boot names no firmware, which a certificate needs."
            : "Nothing has failed, but not every test of the plan has passed on this firmware.";
        if (run.Findings.Count > 0)
            yield return $"Breaches of the schemas: {run.Findings.Count}.";
        if (run.Functions.Where(line => line.Differs).Select(line => line.Function).ToList() is [_, ..] differing)
            yield return $"These functions differ from the maker's declaration: {string.Join(", ", differing)}.";
        foreach (var sentence in run.LeftChanged.Prepend(run.Problem).OfType<string>())
            yield return sentence;
    }

    public Export Report(AcceptanceRun run, RunFormat format)
    {
        var head = HeadOf(Caption.AcceptanceReport, $"{run.Charger?.Vendor} {run.Charger?.Model} · {run.Station}".Trim(' ', '·'));
        return format switch
        {
            RunFormat.Json => Export.Of("results.json", "application/json", JsonOf(run)),
            RunFormat.Junit => Export.Of("junit.xml", "application/xml", JUnitFile.Of(run)),
            RunFormat.Html => Export.Of("report.html", "text/html", RunPage.Of(head, RunReport.Of(run, head.Words), head.Words.Language)),
            RunFormat.Pdf => Export.Of("report.pdf", "application/pdf", RunPaper.Of(head, RunReport.Of(run, head.Words))),
            _ => throw ProblemException.Invalid("format must be json, junit, html or pdf."),
        };
    }

    public Export Certificate(string jws, RunFormat format)
    {
        var (certificate, signer) = CompatibilityCertificate.Read(jws)!.Value;
        var head = HeadOf(Caption.Certificate, $"{certificate.Vendor} {certificate.Model}");
        var (name, content) = ("certificate.jws", Encoding.ASCII.GetBytes(jws));
        return format switch
        {
            RunFormat.Jws => Export.Of(name, "application/jose", content),
            RunFormat.Pdf => Export.Of(
                "certificate.pdf", "application/pdf", RunPaper.Of(head, RunReport.Of(certificate, signer, head.Words), (name, content))),
            _ => throw ProblemException.Invalid("format must be jws or pdf."),
        };
    }

    private Letterhead HeadOf(Caption title, string subject)
    {
        var zone = DateTimeZoneProviders.Tzdb.GetZoneOrNull(tester.TimeZone) ?? DateTimeZone.Utc;
        return new(tester, title, subject, zone, new(translator, language, zone));
    }
}
