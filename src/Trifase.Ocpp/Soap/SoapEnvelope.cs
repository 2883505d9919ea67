using System.Text;
using System.Xml;
using System.Xml.Linq;
using Trifase.Ocpp.Rpc;

namespace Trifase.Ocpp.Soap;

/// <summary>SOAP 1.2 with WS-Addressing. Names are read whatever their case and namespace, and every header may be missing.</summary>
internal sealed class SoapEnvelope(XElement? header, XElement message)
{
    public const string Anonymous = "http://www.w3.org/2005/08/addressing/anonymous";

    private const int MaxDepth = 20;

    private static readonly XmlReaderSettings Guarded = new() { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null };

    // No field holds a namespace: one keeps every name that was ever read in it, also those that a stranger made up.
    public static XNamespace Soap => "http://www.w3.org/2003/05/soap-envelope";

    public static XNamespace Addressing => "http://www.w3.org/2005/08/addressing";

    /// <summary>The one element of the body.</summary>
    public XElement Message => message;

    /// <exception cref="RpcException">It is no envelope with a message.</exception>
    public static SoapEnvelope Read(byte[] bytes)
    {
        try
        {
            var text = XmlText.Of(bytes);
            // A tree is slow to build when it is deep, so the depth is measured first.
            using var scout = XmlReader.Create(new StringReader(text), Guarded);
            while (scout.Read())
            {
                if (scout.Depth > MaxDepth)
                    throw new XmlException("It is nested too deeply.");
            }

            using var reader = XmlReader.Create(new StringReader(text), Guarded);
            var root = XElement.Load(reader);
            var message = Child(root, "Body")?.Elements().FirstOrDefault() ?? throw new XmlException("It has no body.");
            return new(Child(root, "Header"), message);
        }
        catch (XmlException error)
        {
            var why = error.Message.Contains("DTD", StringComparison.Ordinal) ? "A DTD is not allowed." : error.Message;
            throw new RpcException(RpcError.BrokenFrame, $"This is no SOAP envelope. {why}");
        }
    }

    public static byte[] Write(XElement message, params XElement?[] headers) => Encoding.UTF8.GetBytes(
        "<?xml version=\"1.0\" encoding=\"utf-8\"?>" + new XElement(
            Soap + "Envelope",
            new XAttribute(XNamespace.Xmlns + "soap", Soap),
            new XAttribute(XNamespace.Xmlns + "wsa", Addressing),
            new XElement(Soap + "Header", headers),
            new XElement(Soap + "Body", message)).ToString(SaveOptions.DisableFormatting));

    /// <summary>The text at a path of names below an element; null if there is none.</summary>
    public static string? TextAt(XElement? element, params string[] path) =>
        path.Aggregate(element, Child)?.Value.Trim() is { Length: > 0 } text ? text : null;

    public string? Header(params string[] path) => TextAt(header, path);

    private static XElement? Child(XElement? parent, string name) =>
        parent?.Elements().FirstOrDefault(child => child.Name.LocalName.Equals(name, StringComparison.OrdinalIgnoreCase));
}
