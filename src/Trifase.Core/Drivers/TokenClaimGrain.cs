namespace Trifase.Core.Drivers;

/// <summary>
/// Covers the moment between checking that a single-session token is free and storing its new session, in which a start at another
/// station could not yet see that session. Keyed by operator and token.
/// </summary>
internal interface ITokenClaimGrain : IGrainWithStringKey
{
    Task<bool> TryClaimAsync(long stationKey);

    Task ReleaseAsync(long stationKey);
}

internal sealed class TokenClaimGrain(TimeProvider time) : Grain, ITokenClaimGrain
{
    /// <summary>Ends the claim of a station that failed before it could release it.</summary>
    private static readonly TimeSpan Lifetime = TimeSpan.FromSeconds(20);

    private (long StationKey, DateTimeOffset Until) claim;

    public Task<bool> TryClaimAsync(long stationKey)
    {
        var isFree = claim.StationKey == stationKey || claim.Until <= time.GetUtcNow();
        if (isFree)
            claim = (stationKey, time.GetUtcNow() + Lifetime);
        return Task.FromResult(isFree);
    }

    public Task ReleaseAsync(long stationKey)
    {
        if (claim.StationKey == stationKey)
            claim = default;
        return Task.CompletedTask;
    }
}
