using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Caching.Memory;

namespace Trifase.Core.Access;

/// <summary>
/// Counts failed logins by address and by what they were aimed at, never by address alone: a whole fleet may share one, and a charger
/// with a wrong password must not shut out its neighbours.
/// </summary>
public sealed class FailedLogins(TimeProvider time) : IDisposable
{
    public const int Limit = 20;

    public static readonly TimeSpan Window = TimeSpan.FromMinutes(1);

    private readonly MemoryCache tallies = new(new MemoryCacheOptions { SizeLimit = 100_000 });
    private readonly Lock gate = new();

    public bool IsOverLimit(IPAddress? address, string target) => Current((Network(address), target)) is { Count: >= Limit };

    public void Count(IPAddress? address, string target)
    {
        var key = (Network(address), target);
        lock (gate)
        {
            var tally = Current(key) ?? new(0, time.GetUtcNow() + Window);
            tallies.Set(
                key,
                tally with { Count = tally.Count + 1 },
                new MemoryCacheEntryOptions { Size = 1, AbsoluteExpirationRelativeToNow = Window });
        }
    }

    public void Dispose() => tallies.Dispose();

    /// <summary>One IPv6 subscriber holds a whole /64.</summary>
    private static string Network(IPAddress? address) =>
        address is { AddressFamily: AddressFamily.InterNetworkV6, IsIPv4MappedToIPv6: false }
            ? Convert.ToHexString(address.GetAddressBytes().AsSpan(0, 8))
            : $"{address}";

    private Tally? Current((string, string) key) => tallies.Get<Tally>(key) is { } tally && tally.Until > time.GetUtcNow() ? tally : null;

    private sealed record Tally(int Count, DateTimeOffset Until);
}
