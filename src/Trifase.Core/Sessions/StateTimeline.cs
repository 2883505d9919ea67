using System.Globalization;

namespace Trifase.Core.Sessions;

/// <summary>
/// A session's states in order of time. It is stored as words such as <c>1767225600000:0</c>: Unix milliseconds and a state.
/// </summary>
internal static class StateTimeline
{
    /// <summary>A station that changes more often is judged by its readings from then on.</summary>
    private const int MostChanges = 500;

    /// <summary>A null state is unknown.</summary>
    public static List<(DateTimeOffset At, ChargingState? State)> Read(string? stored) =>
    [
        .. (stored?.Split(' ') ?? []).Select(word => word.Split(':')).Select(parts => (
            DateTimeOffset.FromUnixTimeMilliseconds(long.Parse(parts[0], CultureInfo.InvariantCulture)),
            parts[1].Length == 0 ? null : (ChargingState?)int.Parse(parts[1], CultureInfo.InvariantCulture))),
    ];

    /// <summary>Changes may come in any order, and again.</summary>
    public static string? Add(string? stored, DateTimeOffset at, ChargingState state)
    {
        var changes = Read(stored);
        var before = changes.FindLastIndex(change => change.At <= at);
        if (changes.Count > MostChanges || changes.Contains((at, state)) || (before >= 0 && changes[before].State == state))
            return stored;
        changes.Insert(before + 1, (at, changes.Count == MostChanges ? null : state));
        return string.Join(
            ' ', changes.Select(change => FormattableString.Invariant($"{change.At.ToUnixTimeMilliseconds()}:{(int?)change.State}")));
    }
}
