using System.Net;
using Trifase.Core.Callbacks;

namespace Trifase.Core.Tests;

/// <summary>Addresses are only judged here. None is called.</summary>
public class CallbackRangeTests
{
    [Fact]
    public async Task A_proxy_is_given_the_checked_address_and_never_one_that_is_not_allowed()
    {
        using var proxy = new System.Net.Sockets.TcpListener(IPAddress.Loopback, 0);
        proxy.Start();
        using var client = new CallbackClient(
            new() { CallbackProxy = new($"http://{proxy.LocalEndpoint}"), AllowedCallbacks = [IPNetwork.Parse("127.0.0.1/32")] });

        await Assert.ThrowsAsync<HttpRequestException>(() => client.Http.GetAsync("http://127.0.0.2:9/"));
        Assert.False(proxy.Pending());

        var call = client.Http.GetAsync("http://localhost:9/ocpp");
        using var caller = await proxy.AcceptTcpClientAsync();
        using var request = new StreamReader(caller.GetStream());
        Assert.Equal(
            ("GET http://127.0.0.1:9/ocpp HTTP/1.1", "Host: localhost:9"), (await request.ReadLineAsync(), await request.ReadLineAsync()));
        await caller.GetStream().WriteAsync("HTTP/1.1 204 No Content\r\n\r\n"u8.ToArray());
        Assert.Equal(HttpStatusCode.NoContent, (await call).StatusCode);
    }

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
