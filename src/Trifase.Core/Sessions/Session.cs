using Trifase.Core.Drivers;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Sessions;

/// <summary>
/// One visit of a vehicle. Its transitions can be repeated and can come in any order, because stations' messages do; after each,
/// the energy and the flags are worked out afresh from what is known.
/// </summary>
public sealed partial class Session : Row
{
    internal const string Kind = "session";

    public long Key { get; init; }

    public long StationKey { get; init; }

    public required string StationId { get; init; }

    /// <summary>Where the station was at the time.</summary>
    public string? SiteId { get; init; }

    public required string TransactionId { get; init; }

    public Numbering Numbering { get; init; }

    public int? Evse { get; private set; }

    public int? Connector { get; private set; }

    public string? Token { get; private set; }

    public string? TokenId { get; private set; }

    public Verdict? Verdict { get; private set; }

    public DateTimeOffset? TokenExpiresAt { get; private set; }

    /// <summary>The number of the event that brought the token.</summary>
    public long? TokenSequence { get; private set; }

    public string? DriverId { get; private set; }

    public string? VehicleId { get; private set; }

    public string? GroupId { get; private set; }

    /// <summary>Its driver was erased, and a message that is sent again must not bring the token back.</summary>
    public bool IsAnonymous { get; private set; }

    /// <summary>Until the start is known, the earliest moment that is.</summary>
    public DateTimeOffset StartedAt { get; private set; }

    public DateTimeOffset? ReportedStartAt { get; private set; }

    public DateTimeOffset? StartReceivedAt { get; private set; }

    public DateTimeOffset? EndedAt { get; private set; }

    public DateTimeOffset? ReportedEndAt { get; private set; }

    public DateTimeOffset? EndReceivedAt { get; private set; }

    public string? StopReason { get; private set; }

    public ChargingState? State { get; private set; }

    public DateTimeOffset? ChargingSince { get; private set; }

    /// <summary>In the form of <see cref="SequenceRanges"/>.</summary>
    public string? Sequences { get; private set; }

    public Doubts Flags { get; private set; }

    /// <summary>An event has said that it sends no readings.</summary>
    public bool IsUnreadTold { get; set; }

    /// <summary>Its fine-grained readings have aged out.</summary>
    public bool IsThinned { get; set; }

    internal bool IsActive => EndedAt is null;

    internal bool HasStart => StartReceivedAt is not null;

    /// <summary>The station itself has ended it. Any other end is provisional.</summary>
    internal bool HasStop => EndReceivedAt is not null;

    /// <summary>The verdict as it was first given.</summary>
    internal Authorization Authorization =>
        new(Verdict ?? Drivers.Verdict.Unknown, Token ?? "", TokenExpiresAt, GroupId, DriverId, VehicleId);

    internal static Session Open(long key, Station station, string transactionId, Numbering numbering, Moment at) => new()
    {
        Key = key,
        StationKey = station.Key,
        StationId = station.Id,
        SiteId = station.SiteId,
        IsBus = station.Extension == Extension.Bus,
        TransactionId = transactionId,
        Numbering = numbering,
        StartedAt = at.At,
        Flags = Doubts.MissingStart,
        NeedsReview = true,
        LearntAt = at.Received,
        Lacks = (Place: true, Group: false),
    };

    internal bool Covers(DateTimeOffset at) => at >= StartedAt && !(at >= EndedAt);

    internal bool HasToken(string token) => IsAnonymous || TokenId == Drivers.Token.IdOf(token)
        || (TokenId is not null && TokenAlias.Of(token) is { Length: > 0 } alias && alias == TokenAlias.Of(TokenId));

    internal void Place(int evse, int? connector, double? ratedWatts)
    {
        if (Evse is null)
            (Evse, RatedWatts) = (evse, ratedWatts);
        if (Evse == evse)
            Connector ??= connector;
        Assess();
    }

    internal void Start(Moment at, double? meterWh)
    {
        if (HasStart)
            return;

        (StartedAt, ReportedStartAt, StartReceivedAt) = (Clock.Earlier(at.At, EndedAt ?? at.At), at.Stated, at.Received);
        MeterStartWh = meterWh ?? MeterStartWh;
        Doubt(!at.IsBelieved || at.At > EndedAt ? Doubts.ImpossibleTime : Doubts.None);
    }

    /// <summary>
    /// The session is that of the first token that was accepted, or of the first of all if none was. A token in the last event only
    /// ended it, and may be another member's of the group.
    /// </summary>
    internal void Present(Authorization authorization, long? sequence = null, bool isLastEvent = false)
    {
        var wasAccepted = Verdict == Drivers.Verdict.Accepted;
        var replaces = Verdict is null
            || (sequence < TokenSequence && (authorization.IsAccepted || !wasAccepted || TokenCameWithStop))
            || (authorization.IsAccepted && !wasAccepted && !isLastEvent && !HasToken(authorization.Token));
        if (replaces && !IsAnonymous && !authorization.EndsAnySession)
            Assign(authorization, sequence);
    }

    internal void CountEvent(long? sequence, Moment at)
    {
        if (sequence is >= 0 and < long.MaxValue)
            Sequences = SequenceRanges.Add(Sequences, sequence.Value);
        if (!HasStart)
            StartedAt = Clock.Earlier(StartedAt, at.At);
        Doubt(sequence is null ? Doubts.IncompleteMessage : Doubts.None);
    }

    /// <param name="sequence">An event that was overtaken by a later one does not change the live state.</param>
    internal void ChangeState(ChargingState state, Moment at, long? sequence = null)
    {
        if (state == ChargingState.Charging)
            ChargingSince = Clock.Earlier(ChargingSince ?? at.At, at.At);
        Timeline = StateTimeline.Add(Timeline, at.At, state);
        if (!(sequence < SequenceRanges.Highest(Sequences)))
            State = state;
        Assess();
    }

    /// <summary>The station's own stop, which replaces a provisional end. A second one changes nothing.</summary>
    internal void Stop(Moment at, double? meterWh, string reason, TimedSamples[] readings)
    {
        if (HasStop)
            return;

        EndedAt = null;
        Flags |= If(!at.IsBelieved, Doubts.ImpossibleTime);
        foreach (var reading in readings)
            Measure(reading);
        if (!HasStart)
            StartedAt = Clock.Earlier(StartedAt, at.At);
        (EndedAt, ReportedEndAt, EndReceivedAt) = (Clock.Later(at.At, StartedAt), at.Stated, at.Received);
        (MeterStopWh, StopReason) = (meterWh ?? MeterStopWh, reason);
        Doubt((at.At < StartedAt ? Doubts.ImpossibleTime : Doubts.None)
            | (ReviewedAt is null ? Doubts.None : Doubts.StopAfterReview));
    }

    internal void EndProvisionally(DateTimeOffset at)
    {
        EndedAt ??= Clock.Later(at, StartedAt);
        Assess();
    }

    /// <summary>Notes something that was seen to happen. Unlike the doubts that follow from the session's state, it stays.</summary>
    internal void Doubt(Doubts doubts)
    {
        Flags |= doubts;
        Assess();
    }

    private bool TokenCameWithStop => HasStop && TokenSequence == SequenceRanges.Highest(Sequences);

    private void Assign(Authorization authorization, long? sequence)
    {
        Token = authorization.Token.Length == 0 ? null : authorization.Token;
        (TokenId, Verdict, TokenSequence) = (Token is null ? null : Drivers.Token.IdOf(Token), authorization.Verdict, sequence);
        DriverId = authorization.DriverId;
        VehicleId = authorization.VehicleId;
        GroupId = authorization.GroupId;
        TokenExpiresAt = authorization.ExpiresAt;
        (IsPaidByGroup, IsPrepaid, Lacks) = (authorization.IsPaidByGroup, authorization.IsPrepaid, Lacks with { Group = true });
        NoteOutsidePayer(authorization);
        Assess();
    }

    private void Assess()
    {
        const Doubts Seen =
            Doubts.GuessedStop | Doubts.ConflictingStop | Doubts.ImpossibleTime | Doubts.IncompleteMessage | Doubts.StopAfterReview
            | Doubts.MissingSignature | Doubts.BadSignature | Doubts.IncompleteSignedRecords | Doubts.SignedEnergyDiffers
            | Doubts.TokenUnchecked;
        var (measuredWh, ofMeter) = AssessMeter();
        Flags = (Flags & Seen) | ofMeter
            | If(!HasStart, Doubts.MissingStart)
            | If(!IsActive && !HasStop, Doubts.MissingStop)
            | If(SequenceRanges.HasGap(Sequences), Doubts.SequenceGap)
            | If(Verdict is not (null or Drivers.Verdict.Accepted or Drivers.Verdict.NoCredit), Doubts.NotAuthorized);
        EnergyWh = CorrectedEnergyWh ?? measuredWh;
        NeedsReview = (Flags & ~ReviewedFlags) != Doubts.None;
        IsWatched = IsActive && (Limits is not null || IsStopAsked);
        AssessBilling();
    }

    private static Doubts If(bool condition, Doubts doubt) => condition ? doubt : Doubts.None;
}

/// <summary>Who gave a session its transaction id.</summary>
public enum Numbering
{
    Server,
    Station,

    /// <summary>Its stop came with an id that we never gave, such as -1, which other sessions may carry too.</summary>
    Unknown,
}

/// <summary>The values are stored: never renumber them.</summary>
public enum ChargingState
{
    Charging,
    EvConnected,
    SuspendedEv,
    SuspendedEvse,
    Idle,
}
