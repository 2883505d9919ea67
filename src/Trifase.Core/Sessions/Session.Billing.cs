using Trifase.Core.Billing;
using Trifase.Core.Drivers;
using Trifase.Core.Storage;

namespace Trifase.Core.Sessions;

// What a session is sold by, who pays for it, and how far its billing has come.
public sealed partial class Session
{
    /// <summary>What a station may deliver until it has acted on a refusal.</summary>
    private const double MostWhWhileRefusing = 100;

    /// <summary>When we first heard of it, which decides the versions of its tariffs.</summary>
    public DateTimeOffset LearntAt { get; init; }

    public long? PlaceTariffKey { get; private set; }

    public long? GroupTariffKey { get; private set; }

    public string? TariffZone { get; private set; }

    public decimal? HostShare { get; private set; }

    public bool IsPaidByGroup { get; private set; }

    public bool IsPrepaid { get; private set; }

    public string? PartnerId { get; private set; }

    /// <summary>A <see cref="Roaming.Roamer"/> as JSON.</summary>
    public string? Roamer { get; private set; }

    /// <summary>Of a guest's bank card.</summary>
    public string? PaymentId { get; private set; }

    /// <summary>Its cost must be followed while it runs: for a balance, for a limit, or for the station's display.</summary>
    public bool IsCostFollowed { get; private set; }

    /// <summary>In the form of <see cref="StateTimeline"/>.</summary>
    public string? Timeline { get; private set; }

    public bool HasSignedData { get; set; }

    /// <summary>How often an operator has changed it, rather than only accepted it.</summary>
    public int Corrections { get; private set; }

    public bool AreTimesCorrected { get; private set; }

    /// <summary>A digest of what its CDR rests on.</summary>
    public long BillingFacts { get; private set; }

    /// <summary>The digest that was last billed. <see cref="Biller"/> writes this and the rest.</summary>
    public long BilledFacts { get; set; }

    /// <summary>Of its latest CDR, which may be a credit.</summary>
    public long? CdrNumber { get; set; }

    public string? BilledCurrency { get; set; }

    public decimal BilledExclVat { get; set; }

    public decimal BilledInclVat { get; set; }

    internal long? TariffKey => GroupTariffKey ?? PlaceTariffKey;

    internal Holder? Payer => PartnerId is not null ? Holder.OfPartner(PartnerId)
        : PaymentId is not null ? Holder.Guests
        : Holder.OfPayer(IsPaidByGroup, GroupId, DriverId);

    /// <summary>By the station, whatever an operator has set in its place.</summary>
    internal double? MeasuredWh => AssessMeter().EnergyWh;

    /// <summary>A start that was refused, or never got a token, costs not even a flat fee.</summary>
    internal bool WasTurnedAway => Verdict != Drivers.Verdict.Accepted && !(EnergyWh > MostWhWhileRefusing);

    /// <summary>It was opened, or got its token, in this turn.</summary>
    internal (bool Place, bool Group) Lacks { get; set; }

    /// <summary>The station cannot deliver, or will not yet, so the time from here on is not the driver's.</summary>
    internal void Withhold(DateTimeOffset at) => Timeline = StateTimeline.Add(Timeline, at, ChargingState.SuspendedEvse);

    internal void Settle(Terms? place, long? groupTariffKey)
    {
        if (place is not null)
            (PlaceTariffKey, TariffZone, HostShare) = place;
        GroupTariffKey = groupTariffKey;
        Assess();
    }

    private void NoteOutsidePayer(Authorization authorization)
    {
        var (roamer, hold) = authorization.IsAccepted ? (authorization.Roamer, authorization.Hold) : (null, null);
        (PartnerId, Roamer, PaymentId) = (roamer?.Partner, roamer is null ? null : Documents.ToStored(roamer), hold?.Payment);
        Flags |= If(authorization is { IsAccepted: true, IsUnchecked: true }, Doubts.TokenUnchecked);
        if (hold is not null)
            Limits = (SessionLimits.From(Limits) with { Cost = (double)hold.Amount }).ToStored();
    }

    private void AssessBilling()
    {
        const long Unfinished = 1;
        BillingFacts = EndedAt is not { } end
            ? Unfinished
            : Fingerprint.Of($"{StartedAt.UtcTicks}|{end.UtcTicks}|{EnergyWh}|{Corrections}") | 2;
        IsCostFollowed = IsActive && TariffKey is not null && (IsPrepaid || Limits is not null || Numbering == Numbering.Station);
    }
}
