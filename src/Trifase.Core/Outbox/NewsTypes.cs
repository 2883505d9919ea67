using Trifase.Core.Monitoring;

namespace Trifase.Core.Outbox;

public static class NewsTypes
{
    public const string SessionStarted = "session.started", SessionUpdated = "session.updated", SessionEnded = "session.ended";
    public const string CdrIssued = "cdr.issued", StationStatus = "station.status", EventRaised = "event.raised";

    /// <summary>Only for brokers, and without data: the station has new readings, or a session of it has changed.</summary>
    internal const string Measured = "station.measured";

    public static IReadOnlyList<string> All { get; } =
    [
        SessionStarted, SessionUpdated, SessionEnded, CdrIssued,
        .. EventTypes.All.Where(type => type.StartsWith("reservation.", StringComparison.Ordinal)), StationStatus, EventRaised,
    ];

    /// <param name="patterns">Null for all.</param>
    internal static IEnumerable<string> Matching(string[]? patterns) => All.Where(type => patterns is null
        || Array.Exists(patterns, pattern => pattern == type || pattern == "*" || pattern == $"{type.Split('.')[0]}.*"));

    internal static string[]? Checked(string[]? patterns) =>
        patterns is null || (patterns is [_, ..] && Array.TrueForAll(patterns, pattern => Matching([pattern]).Any()))
            ? patterns?.Distinct().ToArray()
            : throw ProblemException.Invalid($"events must be some of {string.Join(", ", All)}, or a family such as session.*.");
}
