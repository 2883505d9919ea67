using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http.HttpResults;
using Trifase.Core;
using Trifase.Core.Acceptance;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Jobs;
using Trifase.Core.Ledger;
using Trifase.Core.Reports;
using Trifase.Web.Api.Routes;
using Trifase.Web.Ui.Door;

namespace Trifase.Web.Ui;

/// <summary>The files that pages link to. They are the API's, for whoever is signed in.</summary>
internal static class DownloadRoutes
{
    public static void Map(RouteGroupBuilder pages)
    {
        pages.MapGet("/logs/{station}/{job}", (HttpContext http, JobSteps steps, string station, string job) =>
            ServeAsync(http, async caller => (await steps.OpenLogAsync(caller, station, job)).ToResult()));

        var files = pages.MapGroup("/downloads");
        files.MapGet("reports/{kind}", (HttpContext http, ReportDesk reports, string kind) => ServeAsync(http, async caller =>
            (await reports.ExportAsync(caller, ReportRoutes.KindOf(kind), Read<ReportFilter>(http), Read<FileRequest>(http))).ToResult()));
        files.MapGet("receipts/{id}", (HttpContext http, Papers papers, string id) =>
            ServeAsync(http, async caller => (await papers.ReceiptAsync(caller, id, Read<FileRequest>(http))).ToResult()));
        files.MapGet("statements/{month}", (HttpContext http, Papers papers, string month) => ServeAsync(http, async caller =>
            (await papers.StatementAsync(caller, month, Read<HolderFilter>(http), Read<FileRequest>(http))).ToResult()));
        files.MapGet("signed/{id}", (HttpContext http, CdrLog cdrs, string id) =>
            ServeAsync(http, async caller => (await cdrs.TransparencyFileAsync(caller, id)).ToResult()));
        files.MapGet("acceptance/{id}/report", (HttpContext http, AcceptanceDesk runs, string id) =>
            ServeAsync(http, async caller => (await runs.ReportAsync(caller, id, Read<RunFileRequest>(http))).ToResult()));
        files.MapGet("acceptance/{id}/certificate", (HttpContext http, AcceptanceDesk runs, string id) =>
            ServeAsync(http, async caller => (await runs.CertificateAsync(caller, id, Read<RunFileRequest>(http))).ToResult()));
        files.MapGet("ledger", (HttpContext http, LedgerLog ledger) =>
            ServeAsync(http, caller => Task.FromResult(ledger.ExportOf(caller).ToResult())));
    }

    private static T Read<T>(HttpContext http) => InputReader.Read<T>(http.Request.Query
        .Where(field => InputReader.FindField(typeof(T), field.Key) is not null)
        .Select(field => KeyValuePair.Create(field.Key, (JsonNode?)$"{field.Value}")));

    private static async Task<IResult> ServeAsync(HttpContext http, Func<Caller, Task<IResult>> file)
    {
        try
        {
            return http.RequestServices.GetRequiredService<Visitor>().Person is { Caller: var caller }
                ? await Task.Run(() => file(caller))
                : Results.Redirect(DoorRoutes.SignInPath(http.Request.Path + http.Request.QueryString));
        }
        catch (ProblemException)
        {
            return new RazorComponentResult<MissingPage> { StatusCode = StatusCodes.Status404NotFound };
        }
    }
}
