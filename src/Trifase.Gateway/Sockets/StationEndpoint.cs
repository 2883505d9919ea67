using System.Net.WebSockets;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Logging;
using Trifase.Acceptance.Serving;
using Trifase.Core;
using Trifase.Core.Acceptance;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Gateway.Translation;
using Trifase.Gateway.Transport;
using Trifase.Ocpp;

namespace Trifase.Gateway.Sockets;

/// <summary>Where stations connect: lets one in and serves it, or refuses it and notes why.</summary>
internal sealed partial class StationEndpoint(
    StationAdmission admission, RefusalRecorder refusals, ConnectionTable table, LiveRuns runs, ConnectionServices services,
    ILogger<StationEndpoint> logger)
{
    public static bool IsFromStation(HttpContext context) => context.GetEndpoint() is null
        && (context.Request.Path.StartsWithSegments($"/{Handshake.Root}") || context.Request.Headers.SecWebSocketKey.Count > 0)
        || context.Request.Headers.SecWebSocketProtocol.ToString().Contains(Handshake.Root, StringComparison.OrdinalIgnoreCase);

    public async Task ServeAsync(HttpContext context)
    {
        var (attempt, isPathRight) = Handshake.Read(context);
        try
        {
            var (station, refusal) = isPathRight ? await admission.AdmitAsync(attempt) : (null, RefusalReason.WrongPath);
            if (station is null || !context.WebSockets.IsWebSocketRequest)
                await RefuseAsync(context, attempt, refusal ?? RefusalReason.NotWebSocket);
            else
                await AcceptAsync(context, attempt, station);
        }
        catch (Exception error)
            when (!context.Response.HasStarted && (Database.IsFailure(error) || error is ProblemException or TimeoutException))
        {
            // The station stays offline, where it keeps its messages, and tries again.
            context.Response.Headers.RetryAfter = "5";
            await AnswerAsync(
                context, StatusCodes.Status503ServiceUnavailable, "The server cannot store messages at the moment. Try again.");
        }
    }

    private static Task AnswerAsync(HttpContext context, int status, string explanation)
    {
        // A proxy would otherwise reuse a lent connection, which is slow to notice that its client has left. But some chargers answer a
        // challenge on the same one.
        if (status != StatusCodes.Status401Unauthorized && context.Features.Get<LentSocket>() is not null)
            context.Response.Headers.Connection = "close";
        context.Response.StatusCode = status;
        context.Response.ContentType = "text/plain; charset=utf-8";
        return context.Response.WriteAsync($"{explanation}\n");
    }

    private Task RefuseAsync(HttpContext context, ConnectionAttempt attempt, RefusalReason reason)
    {
        refusals.Record(attempt, reason);
        return AnswerAsync(context, Handshake.Refuse(context, reason), Refusal.Explain(reason));
    }

    private async Task AcceptAsync(HttpContext context, ConnectionAttempt attempt, AdmittedStation station)
    {
        // The station's order of preference decides. One that offers nothing is taken to speak what it spoke before.
        var offered = context.WebSockets.WebSocketRequestedProtocols;
        var subprotocol = offered.FirstOrDefault(name => OcppVersion.Find(name) is not null);
        var version = OcppVersion.Find(offered.Count > 0 ? subprotocol : station.LastProtocol ?? OcppVersion.V16.Subprotocol);
        if (version is null)
        {
            // OCPP-J has the handshake finished without a subprotocol, and the socket closed at once.
            refusals.Record(attempt, RefusalReason.UnsupportedProtocol);
            using var refused = await context.WebSockets.AcceptWebSocketAsync();
            await refused.CloseOutputAsync(WebSocketCloseStatus.ProtocolError, Refusal.Explain(RefusalReason.UnsupportedProtocol), default);
            return;
        }

        var tests = version == OcppVersion.V16 ? runs.ServerOf(station.Key) : null;
        if (tests is { IsReachable: false })
        {
            context.Abort();
            return;
        }

        var hello = context.Features.Get<ClientOffer>()?.TakeRecord();
        var examination = tests is null ? null : Examine(context, tests, subprotocol, hello);
        var connection = new StationConnection(station, version, services, examination);
        var listed = table.Add(connection);
        StationChannel channel;
        try
        {
            channel = await connection.OpenAsync(
                attempt.Address?.ToString(), Handshake.ServerUrlOf(context),
                options => TolerantUpgrade.AcceptAsync(context, subprotocol, connection, options));
        }
        catch
        {
            listed.Dispose();
            throw;
        }

        LogConnected(station.OperatorId, station.Id, version.Subprotocol, attempt.Address);
        var serving = ServeAsync(connection, channel, listed);
        if (context.Features.Get<IHttpUpgradeFeature>() is not TolerantUpgrade { HasTakenSocket: true })
            await serving;
    }

    /// <summary>It may outlast the request, of which it must keep nothing.</summary>
    private async Task ServeAsync(StationConnection connection, StationChannel channel, IDisposable listed)
    {
        var station = connection.Station;
        try
        {
            var reason = await connection.RunAsync(channel);
            LogDisconnected(station.OperatorId, station.Id, reason);
        }
        catch (Exception error)
        {
            LogFault(error, station.OperatorId, station.Id);
        }
        finally
        {
            listed.Dispose();
        }
    }

    private Examination Examine(HttpContext context, TestServer tests, string? subprotocol, byte[]? hello)
    {
        var site = services.Options.PublicUrl ?? new(Handshake.ServerUrlOf(context) ?? "http://localhost");
        var tls = TlsOffer.Read(hello, context.Connection.ClientCertificate);
        return new(tests, rpc => new(rpc, context.Abort, site, subprotocol == OcppVersion.V16.Subprotocol, tls));
    }

    [LoggerMessage(LogLevel.Information, "Station {Operator}/{Station} connected with {Protocol} from {Address}")]
    private partial void LogConnected(string @operator, string station, string protocol, System.Net.IPAddress? address);

    [LoggerMessage(LogLevel.Information, "Station {Operator}/{Station} disconnected: {Reason}")]
    private partial void LogDisconnected(string @operator, string station, string reason);

    [LoggerMessage(LogLevel.Error, "The connection of station {Operator}/{Station} failed")]
    private partial void LogFault(Exception error, string @operator, string station);
}
