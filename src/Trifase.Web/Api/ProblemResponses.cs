using System.Text.Json;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.WebUtilities;
using Trifase.Core;
using Trifase.Core.Drivers;
using Trifase.Core.Files;
using Trifase.Core.Imports;
using Trifase.Core.Storage;

namespace Trifase.Web.Api;

/// <summary>An error, as in RFC 9457.</summary>
/// <param name="Code">What went wrong, for programs: <c>invalidInput</c>, <c>stationOffline</c> and so on.</param>
/// <param name="Detail">What went wrong, for people.</param>
public sealed record ProblemDocument(string Type, string Title, int Status, string Code, string Detail);

/// <summary>Makes every failure of the API a problem document.</summary>
internal sealed partial class ProblemResponses(RequestDelegate next, ILogger<ProblemResponses> logger)
{
    public const string ContentType = "application/problem+json";

    public static Task WriteAsync(HttpContext context, int status, string code, string detail, object? facts = null)
    {
        context.Response.StatusCode = status;
        var document = new ProblemDocument("about:blank", ReasonPhrases.GetReasonPhrase(status), status, code, detail);
        var fields = new[] { document, facts }.OfType<object>()
            .SelectMany(part => JsonSerializer.SerializeToElement(part, Documents.Options).EnumerateObject());
        return context.Response.WriteAsJsonAsync(
            fields.ToDictionary(field => field.Name, field => field.Value), Documents.Options, ContentType);
    }

    public async Task InvokeAsync(HttpContext context)
    {
        context.Response.Headers.CacheControl = "no-store";
        context.Response.Headers.XContentTypeOptions = "nosniff";
        try
        {
            await next(context);
            if (context.Response is
                { HasStarted: false, StatusCode: StatusCodes.Status404NotFound or StatusCodes.Status405MethodNotAllowed })
            {
                await WriteAsync(
                    context, context.Response.StatusCode, "noSuchRoute",
                    $"The API has no {context.Request.Method} {context.Request.Path}.");
            }
        }
        catch (Exception error) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            var (status, code, detail) = Describe(error);
            if (status == StatusCodes.Status500InternalServerError)
                LogFault(error, context.GetEndpoint()?.DisplayName);
            if (status == StatusCodes.Status503ServiceUnavailable)
                LogUnavailable(context.GetEndpoint()?.DisplayName, error.GetBaseException().Message);
            await WriteAsync(context, status, code, detail, (error as ProblemException)?.Facts);
        }
    }

    private static (int Status, string Code, string Detail) Describe(Exception error) => error switch
    {
        _ when Database.IsFailure(error) || error is TimeoutException =>
            (StatusCodes.Status503ServiceUnavailable, Documents.NameOf(Problem.StorageUnavailable),
                "The database is unavailable. Try again shortly."),
        ProblemException problem => (StatusOf(problem.Problem), Documents.NameOf(problem.Problem), problem.Message),
        BadHttpRequestException { StatusCode: StatusCodes.Status413PayloadTooLarge } =>
            (StatusCodes.Status413PayloadTooLarge, "tooLarge",
                $"A request may have at most {WebServices.MaxRequestBytes} bytes, an import {Importer.MostBytes}, "
                    + $"a list of tokens {TokenLists.MostBytes}, and firmware {FirmwareLibrary.MostBytes}."),
        BadHttpRequestException bad => (bad.StatusCode, Documents.NameOf(Problem.InvalidInput), bad.Message),
        ConnectionResetException => (StatusCodes.Status400BadRequest, Documents.NameOf(Problem.InvalidInput), "The request was cut off."),
        _ => (StatusCodes.Status500InternalServerError, "internalError", "The server failed. Its log has the cause."),
    };

    private static int StatusOf(Problem problem) => problem switch
    {
        Problem.InvalidInput => StatusCodes.Status400BadRequest,
        Problem.Forbidden => StatusCodes.Status403Forbidden,
        Problem.NotFound => StatusCodes.Status404NotFound,
        Problem.TooLarge => StatusCodes.Status413PayloadTooLarge,
        Problem.StationError or Problem.ConnectionFailed => StatusCodes.Status502BadGateway,
        Problem.StationSilent => StatusCodes.Status504GatewayTimeout,
        _ => StatusCodes.Status409Conflict,
    };

    // The route is logged and not the path, which may hold a token.
    [LoggerMessage(LogLevel.Error, "{Route} failed")]
    private partial void LogFault(Exception error, string? route);

    [LoggerMessage(LogLevel.Warning, "{Route} could not use the database: {Reason}")]
    private partial void LogUnavailable(string? route, string reason);
}
