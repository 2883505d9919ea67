using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;
using Trifase.Acceptance.Serving;
using Trifase.Core;
using Trifase.Core.Acceptance;
using Trifase.Core.Files;
using Trifase.Core.Storage;

namespace Trifase.Gateway.Files;

/// <summary>Where stations fetch firmware and leave logs by HTTP. The link is all the proof that they have.</summary>
public static class FileRoutes
{
    public static void MapStationFiles(this IEndpointRouteBuilder app)
    {
        app.MapMethods($"/{FileDesk.Root}/{{**path}}", ["GET", "HEAD", "POST", "PUT"], ServeTestAsync).ExcludeFromDescription();
        var link = app.MapGroup($"/{StationFiles.Root}/{{secret}}/{{**name}}").ExcludeFromDescription();
        link.MapMethods("", ["GET", "HEAD"], (StationFiles files, string secret) => AnswerAsync(async () =>
            await files.OpenAsync(secret) is { } file
                ? Results.Stream(file.Content, "application/octet-stream", file.FileName, enableRangeProcessing: true)
                : Results.Text("This link is unknown or has expired.\n", statusCode: StatusCodes.Status404NotFound)));
        link.MapMethods("", ["POST", "PUT"], (StationFiles files, HttpRequest request, string secret, string? name) =>
            AnswerAsync(() => ReceiveAsync(files, request, secret, name)))

            // Well above the file's own limit, so that it is that one which the job reports.
            .WithMetadata(new RequestSizeLimitAttribute(2L * StationFiles.MostLogBytes));
    }

    private static async Task ServeTestAsync(HttpContext http, LiveRuns runs)
    {
        foreach (var server in runs.Servers)
        {
            if (await server.Files.TryServeAsync(http))
                return;
        }

        http.Response.StatusCode = StatusCodes.Status404NotFound;
    }

    /// <summary>OCPP leaves the form open, so the file may be the whole body or the first one in a form.</summary>
    private static async Task<IResult> ReceiveAsync(StationFiles files, HttpRequest request, string secret, string? name)
    {
        var (content, aborted) = (request.Body, request.HttpContext.RequestAborted);
        if (await files.AdmitsAsync(secret) && request.GetTypedHeaders().ContentType is { Boundary.Length: > 0 } form)
        {
            var reader = new MultipartReader(HeaderUtilities.RemoveQuotes(form.Boundary).Value!, request.Body);
            FileMultipartSection? file = null;
            while (file is null && await reader.ReadNextSectionAsync(aborted) is { } section)
                file = section.AsFileSection();
            (content, name) = (file?.FileStream ?? throw new InvalidDataException("The form has no file."), file.FileName);
        }

        await files.ReceiveAsync(secret, name, content, aborted);
        return Results.Text("Received.\n");
    }

    private static async Task<IResult> AnswerAsync(Func<Task<IResult>> answer)
    {
        try
        {
            return await answer();
        }
        catch (Exception error) when (error is ProblemException or IOException or InvalidDataException || Database.IsFailure(error))
        {
            return Results.Text($"{(Database.IsFailure(error) ? "Try again." : error.Message)}\n", statusCode: error switch
            {
                _ when Database.IsFailure(error) => StatusCodes.Status503ServiceUnavailable,
                ProblemException { Problem: Problem.NotFound } => StatusCodes.Status404NotFound,
                ProblemException { Problem: Problem.TooLarge } => StatusCodes.Status413PayloadTooLarge,
                ProblemException => StatusCodes.Status409Conflict,
                _ => StatusCodes.Status400BadRequest,
            });
        }
    }
}
