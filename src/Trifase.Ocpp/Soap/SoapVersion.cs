using System.Xml.Linq;
using Trifase.Ocpp.Older;

namespace Trifase.Ocpp.Soap;

/// <summary>A version of OCPP-S, which a message shows by its namespace.</summary>
public sealed class SoapVersion
{
    private readonly string date;

    private SoapVersion(OcppVersion ocpp, string date) => (Ocpp, this.date) = (ocpp, date);

    public static IReadOnlyList<SoapVersion> All { get; } =
    [
        new(OcppVersion.V12, "2010/08"),
        new(OcppVersion.V15, "2012/06"),
        new(OcppVersion.V16.With(OcppVersion.V16.Subprotocol, WsdlCatalog.V16), "2015/10"),
    ];

    public OcppVersion Ocpp { get; }

    internal XNamespace ToServer => $"urn://Ocpp/Cs/{date}/";

    internal XNamespace ToStation => $"urn://Ocpp/Cp/{date}/";

    internal static SoapVersion? OfCallToServer(XNamespace space) => All.FirstOrDefault(version =>
        version.ToServer.NamespaceName.TrimEnd('/').Equals(space.NamespaceName.TrimEnd('/'), StringComparison.OrdinalIgnoreCase));
}
