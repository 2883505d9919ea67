using Microsoft.AspNetCore.Mvc;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Imports;
using Trifase.Web.Api.Input;

namespace Trifase.Web.Api.Routes;

internal static class ImportRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        foreach (var kind in Enum.GetValues<ImportKind>())
        {
            api.MapPost($"imports/{Documents.NameOf(kind)}", async (
                Importer importer, Caller caller, HttpRequest request, Query<ImportOptions> options) =>
            {
                caller.Require(Permission.Manage);
                using var file = new MemoryStream();
                await request.Body.CopyToAsync(file);
                return await importer.ImportAsync(caller, kind, file.ToArray(), options);
            }).WithMetadata(new RequestSizeLimitAttribute(Importer.MostBytes)).WithTags("Imports")
                .Is($"import{kind}", "The body is a CSV or XLSX file. If any row has an error, nothing is imported");
        }
    }
}
