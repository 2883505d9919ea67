using Trifase.Core.Stations;

namespace Trifase.Core.Drivers;

/// <summary>Why a station shows a token.</summary>
/// <param name="Evse">Null where it is not known yet.</param>
/// <param name="StartedAt">Of the session that begins with it, by the station's clock. Null for a card at the reader.</param>
internal readonly record struct TokenUse(int? Evse = null, DateTimeOffset? StartedAt = null)
{
    /// <summary>When it began, if that was before the station connected. What held at that time then counts.</summary>
    public DateTimeOffset? QueuedAt(Station station) => StartedAt < station.ConnectedAt ? StartedAt : null;
}

/// <summary>Somebody other than the operator's own list who may know a token: a payment, a partner, or the operator's own system.</summary>
internal interface ITokenSource
{
    /// <summary>Null leaves the verdict as it is. It must answer within its own deadline, and not wait synchronously.</summary>
    /// <param name="known">The verdict so far, which is unknown or accepted.</param>
    ValueTask<Authorization?> JudgeAsync(Turn turn, Authorization known, TokenUse use);
}

/// <summary>Asks the sources in the order in which they were registered. The first that is sure decides.</summary>
internal sealed class OutsideTokens(IEnumerable<ITokenSource> sources)
{
    /// <summary>
    /// An outside verdict expires soon, so that no station's cache keeps it; but not so soon that a fast clock refuses it.
    /// </summary>
    public static readonly TimeSpan LeastValidity = TimeSpan.FromMinutes(5);

    private readonly ITokenSource[] all = [.. sources];

    public async ValueTask<Authorization> JudgeAsync(Turn turn, Authorization known, TokenUse use)
    {
        if (known.Token.Length == 0 || known.IsMasterPass || known.Verdict is not (Verdict.Unknown or Verdict.Accepted))
            return known;

        var guess = known;
        foreach (var source in all)
        {
            if (await source.JudgeAsync(turn, known, use) is { } judged && !(guess = judged).IsUnchecked)
                break;
        }

        return guess;
    }
}
