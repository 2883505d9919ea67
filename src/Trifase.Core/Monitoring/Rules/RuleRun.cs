using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <summary>What one rule made of one event.</summary>
internal sealed class RuleRun : NumberedRow
{
    public DateTimeOffset At { get; set; }

    public required string RuleId { get; init; }

    public long StationKey { get; init; }

    public required string StationId { get; init; }

    public long EventKey { get; init; }

    public int? Evse { get; init; }

    public RuleOutcome Outcome { get; set; }

    public DateTimeOffset? DueAt { get; set; }

    public long? JobKey { get; set; }
}

public enum RuleOutcome
{
    /// <summary>For its time, or for the station to be online and not updating its firmware.</summary>
    Waiting,
    Mailed,
    Commanded,

    /// <summary>The trouble was over, or the event acknowledged, before its time.</summary>
    Resolved,

    /// <summary>By a maintenance window. Trouble that outlasts the window is acted on then.</summary>
    Silenced,

    /// <summary>Like the cap, it only delays the action for trouble that lasts.</summary>
    CoolingDown,
    Capped,

    /// <summary>The event came soon after a rule's command, which may have caused it.</summary>
    Echo,

    /// <summary>The rule or the station is gone, or the station stayed offline.</summary>
    Dropped,
}
