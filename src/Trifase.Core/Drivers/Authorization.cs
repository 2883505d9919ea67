using Trifase.Core.Payments;
using Trifase.Core.Roaming;

namespace Trifase.Core.Drivers;

public enum Verdict
{
    Unknown,
    Accepted,
    Blocked,
    Expired,
    NotAtThisSite,
    AlreadyCharging,

    /// <summary>The EVSE is held for somebody else.</summary>
    Reserved,

    /// <summary>It ends sessions, and begins none.</summary>
    MasterPass,

    /// <summary>Its payer's prepaid balance does not reach.</summary>
    NoCredit,
}

/// <summary>What we decided about a token, and whose it is.</summary>
/// <param name="Token">As the operator spelt it if it is known, and otherwise as it was presented.</param>
/// <param name="IsSingleSession">It may charge in one place at a time.</param>
/// <param name="Roamer">Set where a partner answers for it.</param>
/// <param name="Hold">Set where a guest's bank card does.</param>
/// <param name="IsUnchecked">It is accepted only because nobody could be asked.</param>
[GenerateSerializer, Immutable]
public sealed record Authorization(
    Verdict Verdict, string Token, DateTimeOffset? ExpiresAt = null, string? GroupId = null, string? DriverId = null,
    string? VehicleId = null, bool IsSingleSession = false, bool IsMasterPass = false, bool IsPaidByGroup = false,
    bool IsPrepaid = false, Roamer? Roamer = null, CardHold? Hold = null, bool IsUnchecked = false)
{
    public bool IsAccepted => Verdict == Verdict.Accepted;

    /// <summary>A master pass, as a station is to take it that knows what that is.</summary>
    public bool EndsAnySession => IsMasterPass && IsAccepted;

    /// <summary>A station lets a token end the sessions of those with the same tag. A blocked or expired token gets none.</summary>
    public string? GroupTag =>
        GroupId is not null && Verdict is Verdict.Accepted or Verdict.AlreadyCharging or Verdict.Reserved or Verdict.NoCredit
            ? Group.TagOf(GroupId)
            : null;
}
