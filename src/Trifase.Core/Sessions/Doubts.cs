namespace Trifase.Core.Sessions;

/// <summary>Why a person should look at a session before it is billed. The values are stored: never renumber them.</summary>
[Flags]
public enum Doubts : long
{
    None = 0,

    /// <summary>Its start never came.</summary>
    MissingStart = 1 << 0,

    /// <summary>Its stop never came; the next start on its EVSE, or an operator, ended it.</summary>
    MissingStop = 1 << 1,

    /// <summary>Its stop named another transaction, and this was the only open session that fitted.</summary>
    GuessedStop = 1 << 2,

    /// <summary>A second stop gave another meter value. The first counts; an event has the second.</summary>
    ConflictingStop = 1 << 3,

    /// <summary>The meter at its start is unknown.</summary>
    MissingStartReading = 1 << 4,

    /// <summary>The meter at its stop is unknown.</summary>
    MissingStopReading = 1 << 5,
    RegisterWentBack = 1 << 6,

    /// <summary>More than the connector could have delivered in the time.</summary>
    ImpossibleEnergy = 1 << 7,

    /// <summary>The power readings add up to far more than the register shows, as when it counts kWh but says Wh.</summary>
    RegisterDisagreesWithPower = 1 << 8,

    /// <summary>A time was missing or impossible, so ours stands in for it.</summary>
    ImpossibleTime = 1 << 9,

    /// <summary>Some of its numbered events are missing.</summary>
    SequenceGap = 1 << 10,

    /// <summary>Its token was refused.</summary>
    NotAuthorized = 1 << 11,

    /// <summary>A message lacked its EVSE, transaction id or sequence number.</summary>
    IncompleteMessage = 1 << 12,

    /// <summary>The real stop came after an operator had closed or corrected it.</summary>
    StopAfterReview = 1 << 13,

    /// <summary>This and the next three are the <see cref="Billing.SignatureVerdict"/> that holds its CDR.</summary>
    MissingSignature = 1 << 14,
    BadSignature = 1 << 15,
    IncompleteSignedRecords = 1 << 16,
    SignedEnergyDiffers = 1 << 17,

    /// <summary>Its token was let in only because nobody could be asked, so nobody is known to pay.</summary>
    TokenUnchecked = 1 << 18,
}
