using System.Net.Security;
using static System.Net.Security.TlsCipherSuite;
using static Trifase.Acceptance.Trials.Trial;

namespace Trifase.Acceptance.Plans;

/// <summary>The rules of OCPP's security whitepaper, held against the charger's handshake.</summary>
internal static class TlsTests
{
    private const int LeastRsaBits = 2048, LeastCurveBits = 224;

    /// <summary>A charger must have at least one pair whole.</summary>
    private static readonly TlsCipherSuite[][] Pairs =
    [
        [TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256, TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384],
        [TLS_RSA_WITH_AES_128_GCM_SHA256, TLS_RSA_WITH_AES_256_GCM_SHA384],
    ];

    public static Task<string> VersionAsync(Trial trial)
    {
        var version = OfferOf(trial).Version;
        Require(version >= new Version(1, 2), $"It offers only TLS {version}.");
        return Task.FromResult($"It offers up to TLS {version}.");
    }

    public static Task<string> SuitesAsync(Trial trial)
    {
        var suites = OfferOf(trial).Suites;
        var offered = Pairs.SelectMany(pair => pair).Intersect(suites).ToList();
        offered.ForEach(suite => trial.Note($"{suite}"));
        Require(Pairs.Any(pair => pair.All(suites.Contains)), $"It offers {offered.Count} of the four, and neither pair whole.");
        return Task.FromResult($"It offers {offered.Count} of the four.");
    }

    public static Task<string> KeysAsync(Trial trial)
    {
        var offer = OfferOf(trial);
        var shortest = offer.CurveBits.DefaultIfEmpty(LeastCurveBits).Min();
        Require(shortest >= LeastCurveBits, $"It offers a curve of only {shortest} bits.");
        if (offer.OwnKey is not var (isRsa, bits))
            throw TestEnded.Skip("It offers no curve that is too short, and has shown no key of its own.");

        var (kind, least) = isRsa ? ("RSA", LeastRsaBits) : ("EC", LeastCurveBits);
        Require(bits >= least, $"Its own {kind} key has only {bits} bits.");
        return Task.FromResult($"Its own {kind} key has {bits} bits, and it offers no curve that is too short.");
    }

    private static TlsOffer OfferOf(Trial trial) =>
        trial.Link.Current.Tls ?? throw TestEnded.Skip("Its connection has brought no TLS to the tests.");
}
