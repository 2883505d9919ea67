using System.Net;
using System.Net.Sockets;
using Trifase.Core;

namespace Trifase.Gateway.Files;

/// <param name="DataPorts">For passive transfers; null for any.</param>
/// <param name="PublicAddress">Told to stations in place of our own, behind NAT.</param>
public sealed record FtpOptions(IPEndPoint Listen, (int First, int Last)? DataPorts, IPAddress? PublicAddress)
{
    public static FtpOptions Parse(string listen, string? dataPorts, string? publicAddress) => new(
        IPEndPoint.TryParse(listen, out var endpoint) && endpoint.Port > 0
            ? endpoint
            : throw ProblemException.Invalid("ftp must be an IP address and a port, such as 0.0.0.0:2121."),
        dataPorts is null ? null
        : dataPorts.Split('-') is [var from, var to] && ushort.TryParse(from, out var first) && ushort.TryParse(to, out var last)
            && first > 0 && first <= last
            ? (first, last)
            : throw ProblemException.Invalid("ftp-ports must be a range, such as 50000-50099."),
        publicAddress is null ? null
        : IPAddress.TryParse(publicAddress, out var address) && address.AddressFamily == AddressFamily.InterNetwork
            ? address
            : throw ProblemException.Invalid("ftp-address must be an IPv4 address."));
}
