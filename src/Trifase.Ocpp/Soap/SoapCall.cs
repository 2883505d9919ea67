using System.Net;
using System.Xml.Linq;
using Trifase.Ocpp.Rpc;
using static Trifase.Ocpp.Soap.SoapEnvelope;

namespace Trifase.Ocpp.Soap;

/// <summary>What a server answers to a station's HTTP request.</summary>
public sealed record SoapReply(HttpStatusCode Status, byte[] Envelope)
{
    public const string ContentType = "application/soap+xml; charset=utf-8";
}

/// <summary>A station's request. Its body says what it is, since many stations send no addressing headers.</summary>
public sealed class SoapCall
{
    private readonly SoapEnvelope envelope;

    private SoapCall(SoapEnvelope envelope, SoapVersion version) => (this.envelope, Version) = (envelope, version);

    public SoapVersion Version { get; }

    public string? Identity => envelope.Header("chargeBoxIdentity") is { Length: <= 500 } identity ? identity : null;

    /// <summary>Where the station takes calls, without any password. Null unless it names an HTTP address.</summary>
    public Uri? From => envelope.Header("From", "Address") is { Length: <= 500 } text && text != Anonymous
        && Uri.TryCreate(text, UriKind.Absolute, out var address) && address.Scheme is "http" or "https"
            ? new(address.GetComponents(UriComponents.HttpRequestUrl, UriFormat.UriEscaped))
            : null;

    internal string ActionName => envelope.Message.Name.LocalName is var name
        && name.EndsWith("Request", StringComparison.OrdinalIgnoreCase) && name[..^"Request".Length] is var action
            ? Version.Ocpp.Actions.Keys.FirstOrDefault(known => known.Equals(action, StringComparison.OrdinalIgnoreCase))
                ?? (action is [var first, .. var rest] ? char.ToUpperInvariant(first) + rest : name)
            : name;

    /// <exception cref="RpcException">It is no envelope with a message of a known version.</exception>
    public static SoapCall Read(byte[] bytes)
    {
        var envelope = SoapEnvelope.Read(bytes);
        return new(envelope, SoapVersion.OfCallToServer(envelope.Message.Name.Namespace) ?? throw new RpcException(
            RpcError.WrongStructure, $"The namespace must be one of {string.Join(", ", SoapVersion.All.Select(one => one.ToServer))}."));
    }

    /// <param name="call">Null if the request could not be read.</param>
    public static SoapReply Fault(SoapCall? call, RpcError error, string reason)
    {
        var (isOurs, subcode) = error switch
        {
            RpcError.InternalError or RpcError.GenericError => (true, "InternalError"),
            RpcError.NotImplemented or RpcError.NotSupported => (true, "NotSupported"),
            RpcError.SecurityError => (false, "SecurityError"),
            _ => (false, "ProtocolError"),
        };
        var soap = SoapEnvelope.Soap;
        var fault = new XElement(
            soap + "Fault",
            new XAttribute(XNamespace.Xmlns + "ocpp", (call?.Version ?? SoapVersion.All[^1]).ToServer),
            new XElement(
                soap + "Code",
                new XElement(soap + "Value", isOurs ? "soap:Receiver" : "soap:Sender"),
                new XElement(soap + "Subcode", new XElement(soap + "Value", $"ocpp:{subcode}"))),
            new XElement(
                soap + "Reason", new XElement(soap + "Text", new XAttribute(XNamespace.Xml + "lang", "en"), SoapBody.Cleaned(reason))));
        return new(
            isOurs ? HttpStatusCode.InternalServerError : HttpStatusCode.BadRequest,
            Write(fault, new(Addressing + "Action", $"{Addressing.NamespaceName}/soap/fault"), call?.RelatesTo()));
    }

    internal byte[] ToJson() => SoapBody.ToJson(envelope.Message);

    internal SoapReply Answer(OcppAction action, byte[] result) => new(HttpStatusCode.OK, Write(
        SoapBody.ToXml(Version.ToServer, action.Name, "Response", result, action.Response),
        new(Addressing + "Action", $"/{action.Name}Response"), RelatesTo()));

    private XElement? RelatesTo() => envelope.Header("MessageID") is { } id ? new(Addressing + "RelatesTo", id) : null;
}
