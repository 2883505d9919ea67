using System.Net;
using Trifase.Core.Callbacks;

namespace Trifase.Core.Tests;

/// <summary>Addresses are only judged here. None is called.</summary>
public class CallbackRangeTests
{
    [Theory]
    [InlineData(true, "1.2.3.4 172.32.0.1 100.128.0.1 2a00::1 ::ffff:1.2.3.4 10.8.0.1 ::ffff:10.8.0.1")]
    [InlineData(false, "0.0.0.0 10.9.0.1 100.64.0.1 127.0.0.1 169.254.1.1 172.31.0.1 192.168.1.1 224.0.0.1 255.255.255.255")]
    [InlineData(false, ":: ::1 ::ffff:127.0.0.1 fd00::1 fe80::1 ff02::1 64:ff9b::a00:1 2002:a00:1:: 2001::1")]
    public void Only_public_addresses_and_the_owners_ranges_are_allowed(bool isAllowed, string addresses)
    {
        var ranges = new CallbackRanges([IPNetwork.Parse("10.8.0.0/16")]);

        Assert.All(addresses.Split(' '), address => Assert.Equal(isAllowed, ranges.Allow(IPAddress.Parse(address))));
    }
}
