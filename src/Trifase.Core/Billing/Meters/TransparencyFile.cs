using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace Trifase.Core.Billing;

/// <summary>A session's signed records in the XML that the transparency software of S.A.F.E. opens.</summary>
internal static class TransparencyFile
{
    public static byte[] Of(long session, SignedEvidence evidence)
    {
        var values = evidence.Records.Zip(evidence.Keys, (text, key) =>
        {
            var readings = SignedRecord.Parse(Encoding.UTF8.GetBytes(text))?.Readings ?? [];
            var (begins, ends) = (readings.Any(reading => reading.IsBeginning), readings.Any(reading => reading.IsEnd));
            return new XElement(
                "value",
                begins == ends
                    ? null
                    : new XAttribute[] { new("transactionId", session), new("context", begins ? "Transaction.Begin" : "Transaction.End") },
                new XElement("signedData", new XAttribute("format", "OCMF"), new XAttribute("encoding", "plain"), text),
                key is null ? null : new XElement("publicKey", new XAttribute("encoding", "hex"), key));
        });

        // A changed line break would break a signature.
        using var file = new MemoryStream();
        var settings =
            new XmlWriterSettings
            {
                Encoding = new UTF8Encoding(false),
                Indent = true,
                NewLineHandling = NewLineHandling.Entitize,
                CheckCharacters = false
            };
        using (var writer = XmlWriter.Create(file, settings))
            new XElement("values", values).Save(writer);
        return file.ToArray();
    }
}
