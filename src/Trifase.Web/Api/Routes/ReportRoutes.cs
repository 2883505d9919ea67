using Microsoft.Net.Http.Headers;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Files;
using Trifase.Core.Reports;
using Trifase.Web.Api.Input;
using static Trifase.Web.Api.Routes.ApiRoutes;

namespace Trifase.Web.Api.Routes;

internal static class ReportRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        api.MapGet(
            "reports/{kind}", async (ReportDesk reports, Caller caller, string kind, Query<ReportFilter> filter, Query<FileRequest> file) =>
            file.Value.Format == FileFormat.Json
                ? Results.Ok(await reports.GetAsync(caller, KindOf(kind), filter))
                : (await reports.ExportAsync(caller, KindOf(kind), filter, file)).ToResult())
            .Produces<ReportView>().WithTags("Reports")
            .Is("getReport", $"A report as JSON or as a file: {string.Join(", ", Enum.GetValues<ReportKind>().Select(Documents.NameOf))}");

        var saved = api.MapGroup("saved-reports").WithTags("Reports");
        saved.MapCatalog<SavedReportCatalog, SavedReportInput, SavedReportView>("saved report", "Delete it, and mail it no more");
        saved.MapPost("{id}/send", (SavedReportCatalog catalog, Caller caller, string id) => NoContentAsync(catalog.SendAsync(caller, id)))
            .Is("sendReport", "Mail it now");
    }

    public static ReportKind KindOf(string name) =>
        Enum.GetValues<ReportKind>().Cast<ReportKind?>().FirstOrDefault(kind => Documents.NameOf(kind!.Value) == name)
        ?? throw ProblemException.NotFound("report", name);

    public static IResult ToResult(this Export file) => new Streamed(file);

    private sealed class Streamed(Export file) : IResult
    {
        public async Task ExecuteAsync(HttpContext context)
        {
            var disposition = new ContentDispositionHeaderValue("attachment");
            disposition.SetHttpFileName(file.FileName);
            (context.Response.ContentType, context.Response.Headers.ContentDisposition) = (file.ContentType, disposition.ToString());

            // A zip archive writes its last bytes synchronously, which only this stream allows.
            await Task.Yield();
            await file.WriteAsync(context.Response.BodyWriter.AsStream(leaveOpen: true), context.RequestAborted);
        }
    }
}
