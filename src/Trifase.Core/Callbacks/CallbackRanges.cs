using System.Net;
using System.Net.Sockets;

namespace Trifase.Core.Callbacks;

/// <summary>Which addresses the server may call when somebody else has named them: public ones, and those that its owner allows.</summary>
public sealed class CallbackRanges(IReadOnlyList<IPNetwork> allowed)
{
    /// <summary>IANA's special-purpose ranges. Of IPv6 they include the tunnels, which can lead to any IPv4 address.</summary>
    private static readonly IPNetwork[] NotPublic = Array.ConvertAll(
        [
            "0.0.0.0/8", "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "169.254.0.0/16", "172.16.0.0/12", "192.0.0.0/24", "192.0.2.0/24",
            "192.88.99.0/24", "192.168.0.0/16", "198.18.0.0/15", "198.51.100.0/24", "203.0.113.0/24", "224.0.0.0/3",
            "2001::/23", "2001:db8::/32", "2002::/16", "3fff::/20",
        ],
        (string range) => IPNetwork.Parse(range));

    private static readonly IPNetwork GlobalV6 = IPNetwork.Parse("2000::/3");

    public bool Allow(IPAddress address)
    {
        var plain = address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;
        var isPublic = (plain.AddressFamily == AddressFamily.InterNetwork || GlobalV6.Contains(plain))
            && !NotPublic.Any(range => range.Contains(plain));
        return isPublic || allowed.Any(range => range.Contains(plain));
    }
}
