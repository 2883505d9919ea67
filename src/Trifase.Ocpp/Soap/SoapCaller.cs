using System.Net.Http.Headers;
using System.Text.Json;
using System.Xml.Linq;
using Trifase.Ocpp.Payloads;
using Trifase.Ocpp.Rpc;
using static Trifase.Ocpp.Soap.SoapEnvelope;

namespace Trifase.Ocpp.Soap;

/// <summary>One call to a station's own endpoint, as one HTTP exchange.</summary>
internal sealed class SoapCaller(SoapVersion version, string identity, HttpClient http, RpcOptions options)
{
    /// <summary>Returns the result with the types of its schema.</summary>
    public async Task<byte[]> CallAsync(Uri address, string id, OcppAction action, ReadOnlyMemory<byte> payload)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, address)
        {
            Content = new ByteArrayContent(Write(
                SoapBody.ToXml(version.ToStation, action.Name, "Request", payload, action.Request),
                new(version.ToStation + "chargeBoxIdentity", identity), new(Addressing + "Action", $"/{action.Name}"),
                new(Addressing + "MessageID", $"urn:uuid:{id}"), new(Addressing + "To", address.AbsoluteUri),
                new(Addressing + "ReplyTo", new XElement(Addressing + "Address", Anonymous)))),
        };
        request.Content.Headers.ContentType = MediaTypeHeaderValue.Parse($"{SoapReply.ContentType}; action=\"/{action.Name}\"");

        // Small servers drop an idle connection unannounced, and a command on it could neither be repeated nor known to have failed.
        request.Headers.ConnectionClose = true;
        using var deadline = new CancellationTokenSource(options.CallTimeout, options.Time);
        try
        {
            using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, deadline.Token)
                .ConfigureAwait(false);
            await response.Content.LoadIntoBufferAsync(options.MaxFrameBytes, deadline.Token).ConfigureAwait(false);
            return ResultOf(action, (int)response.StatusCode, await response.Content.ReadAsByteArrayAsync().ConfigureAwait(false));
        }
        catch (OperationCanceledException)
        {
            throw CallFailedException.TimedOut(action.Name, options.CallTimeout);
        }
        catch (HttpRequestException error) when (error.HttpRequestError
            is HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError or HttpRequestError.SecureConnectionError)
        {
            throw new CallFailedException(CallFailure.Unreachable, $"{action.Name} was not sent: {error.Message}");
        }
        catch (Exception error) when (error is HttpRequestException or IOException)
        {
            throw new CallFailedException(CallFailure.Unanswered, $"The connection closed before {action.Name} was answered.");
        }
    }

    private static byte[] ResultOf(OcppAction action, int status, byte[] body)
    {
        try
        {
            var message = Read(body).Message;
            if (message.Name.LocalName == "Fault")
            {
                var code = TextAt(message, "Code", "Subcode", "Value") ?? TextAt(message, "Code", "Value") ?? TextAt(message, "faultcode");
                throw CallFailedException.Refused(
                    action.Name, code?.Split(':')[^1] ?? "Fault", TextAt(message, "Reason", "Text") ?? TextAt(message, "faultstring"));
            }

            return message.Name.LocalName.Equals($"{action.Name}Response", StringComparison.OrdinalIgnoreCase)
                ? JsonSerializer.SerializeToUtf8Bytes(PayloadMender.Mend(JsonElement.Parse(SoapBody.ToJson(message)), action.Response))
                : throw new RpcException(RpcError.WrongStructure, "It is another message.");
        }
        catch (RpcException error)
        {
            // Whatever answered may be no station at all, and its words are not for whoever named its address.
            throw CallFailedException.Unreadable(
                action.Name, error.Error == RpcError.BrokenFrame ? $"HTTP {status} without a SOAP envelope." : error.Message);
        }
    }
}
