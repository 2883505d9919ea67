using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Gateway.Sockets;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.Soap;

namespace Trifase.Gateway.Soap;

/// <summary>Where SOAP stations post. Each request is admitted as a socket's handshake is.</summary>
internal sealed partial class SoapEndpoint(StationAdmission admission, RefusalRecorder refusals, SoapLinks links, StationLinks nodes)
{
    private const string Root = "/soap";
    private const int MostBytes = 1 << 20;

    public static bool IsFromStation(HttpContext context) =>
        HttpMethods.IsPost(context.Request.Method) && context.Request.Path.StartsWithSegments(Root);

    public async Task ServeAsync(HttpContext context)
    {
        SoapCall? call = null;
        try
        {
            var body = await ReadBodyAsync(context);
            await AdmitAsync(context, call = Read(context, body), body);
        }
        catch (RpcException error)
        {
            await SendAsync(context, SoapCall.Fault(call, error.Error, error.Message));
        }
        catch (BadHttpRequestException error)
        {
            await SendAsync(context, SoapCall.Fault(call, RpcError.BrokenFrame, error.Message), error.StatusCode);
        }
        catch (Exception error)
            when (!context.Response.HasStarted && (Database.IsFailure(error) || error is ProblemException or TimeoutException))
        {
            // A station discards a message after a few faults, but keeps it while the server seems to be away.
            context.Abort();
        }
    }

    private static async Task<byte[]> ReadBodyAsync(HttpContext context)
    {
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = MostBytes;
        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body);

        // The body's last part may have brought us onto a socket thread.
        await Task.Yield();
        return body.ToArray();
    }

    private static async Task SendAsync(HttpContext context, SoapReply reply, int? status = null)
    {
        (context.Response.StatusCode, context.Response.ContentType) = (status ?? (int)reply.Status, SoapReply.ContentType);
        context.Response.ContentLength = reply.Envelope.Length;
        await context.Response.Body.WriteAsync(reply.Envelope);
        await context.Response.CompleteAsync();
    }

    private static ConnectionAttempt AttemptOf(HttpContext context, string identity, string protocol) => Handshake.AttemptOf(
        context, context.Request.Path.Value![Root.Length..].Trim('/') is { Length: > 0 } named ? named : Operator.Default, identity,
        context.Request.Path.Value, protocol);

    [GeneratedRegex(@"chargeBoxIdentity[^<>]{0,300}>\s{0,50}([^<\p{C}]{1,100})", RegexOptions.IgnoreCase)]
    private static partial Regex Identity();

    /// <summary>The station would otherwise drop its message with nobody the wiser.</summary>
    private SoapCall Read(HttpContext context, byte[] body)
    {
        try
        {
            return SoapCall.Read(body);
        }
        catch (RpcException) when (Identity().Match(Encoding.UTF8.GetString(body)) is { Success: true } named)
        {
            refusals.Record(AttemptOf(context, named.Groups[1].Value.Trim(), protocol: ""), RefusalReason.Unreadable);
            throw;
        }
    }

    private async Task AdmitAsync(HttpContext context, SoapCall call, byte[] body)
    {
        var attempt = AttemptOf(
            context, call.Identity ?? throw new RpcException(RpcError.MissingField, "The header has no chargeBoxIdentity."),
            call.Version.Ocpp.Subprotocol);
        var (station, refusal) = await admission.AdmitAsync(attempt);
        if (refusal is { } reason)
        {
            refusals.Record(attempt, reason);
            var status = Handshake.Refuse(context, reason);

            // SOAP stacks look for a fault only under 400 and 500.
            await SendAsync(
                context, SoapCall.Fault(call, RpcError.SecurityError, Refusal.Explain(reason)),
                status == (int)HttpStatusCode.NotFound ? null : status);
            return;
        }

        // Its requests come to any node, and each would otherwise count as a new connection.
        var facts = new LinkFacts(call.Version.Ocpp.Subprotocol, attempt.Address?.ToString(), Handshake.ServerUrlOf(context));
        if (nodes.OtherHolderOf(station!) is { } holder)
        {
            var (status, envelope) = await holder.AnswerAsync(station!, body, facts);
            await SendAsync(context, new((HttpStatusCode)status, envelope));
            return;
        }

        var link = await links.OpenAsync(station!, call, facts.RemoteAddress, facts.ServerUrl);
        await link.AnswerAsync(call, reply => SendAsync(context, reply), context.RequestAborted);
    }
}
