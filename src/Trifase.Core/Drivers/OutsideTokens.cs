using Trifase.Core.Stations;

namespace Trifase.Core.Drivers;

/// <summary>Somebody other than the operator's own list who may know a token: a payment, a partner, or the operator's own system.</summary>
internal interface ITokenSource
{
    /// <summary>Null leaves the verdict as it is. It must answer within its own deadline, and not wait synchronously.</summary>
    /// <param name="known">The verdict so far, which is unknown or accepted.</param>
    ValueTask<Authorization?> JudgeAsync(Turn turn, Authorization known);
}

/// <summary>Asks the sources in the order in which they were registered. The first to answer decides.</summary>
internal sealed class OutsideTokens(IEnumerable<ITokenSource> sources)
{
    /// <summary>
    /// An outside verdict expires soon, so that no station's cache keeps it; but not so soon that a fast clock refuses it.
    /// </summary>
    public static readonly TimeSpan LeastValidity = TimeSpan.FromMinutes(5);

    private readonly ITokenSource[] all = [.. sources];

    public async ValueTask<Authorization> JudgeAsync(Turn turn, Authorization known)
    {
        if (known.Token.Length == 0 || known.IsMasterPass || known.Verdict is not (Verdict.Unknown or Verdict.Accepted))
            return known;

        foreach (var source in all)
        {
            if (await source.JudgeAsync(turn, known) is { } judged)
                return judged;
        }

        return known;
    }
}
