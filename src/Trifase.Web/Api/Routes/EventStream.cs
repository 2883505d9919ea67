using Microsoft.AspNetCore.Http.Features;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Outbox;
using Trifase.Core.Storage;
using Trifase.Web.Api.Input;

namespace Trifase.Web.Api.Routes;

/// <summary>An operator's news as server-sent events.</summary>
internal static class EventStream
{
    public const string ContentType = "text/event-stream";

    public static async Task ServeAsync(
        HttpContext http, NewsStream news, Authenticator keys, IHostApplicationLifetime lifetime, Caller caller, Query<StreamRequest> query)
    {
        var resumed = http.Request.Headers["Last-Event-ID"].FirstOrDefault(id => !string.IsNullOrEmpty(id));
        var entries = await news.OpenAsync(caller, query.Value with { After = resumed ?? query.Value.After });
        http.Response.ContentType = ContentType;

        // Otherwise nginx holds the events back.
        http.Response.Headers["X-Accel-Buffering"] = "no";
        http.Features.Get<IHttpResponseBodyFeature>()?.DisableBuffering();
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(http.RequestAborted, lifetime.ApplicationStopping);
        try
        {
            await foreach (var (id, type, body) in entries.WithCancellation(ending.Token))
            {
                // An id alone moves the client's place without giving it an event. A revoked key ends the stream then.
                if (type is null && http.Response.HasStarted
                    && await keys.AuthenticateAsync(KeyAuthentication.KeyOf(http)!, caller.OperatorId) is null)
                    return;
                await http.Response.WriteAsync(type is null ? $"id: {id}\n\n" : $"id: {id}\nevent: {type}\ndata: {body}\n\n", ending.Token);
                await http.Response.Body.FlushAsync(ending.Token);
            }
        }
        catch (Exception error) when (http.Response.HasStarted
            && (error is OperationCanceledException or ProblemException || Database.IsFailure(error)))
        {
            // The client comes back by itself, and resumes.
        }
    }
}
