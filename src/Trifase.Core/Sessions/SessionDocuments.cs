using System.Globalization;
using System.Text.Json.Serialization;
using Trifase.Core.Billing;
using Trifase.Core.Drivers;

namespace Trifase.Core.Sessions;

public enum SessionStatus
{
    Active,
    Ended,
}

public sealed record SessionView
{
    public required string Id { get; init; }

    public required string Station { get; init; }

    public required string? Site { get; init; }

    public required int? Evse { get; init; }

    public required int? Connector { get; init; }

    public required string TransactionId { get; init; }

    public required SessionStatus Status { get; init; }

    public required string? Token { get; init; }

    /// <summary>What the station was told about the token.</summary>
    public required Verdict? Authorization { get; init; }

    public required string? Driver { get; init; }

    public required string? Vehicle { get; init; }

    public required string? Group { get; init; }

    /// <summary>The roaming partner whose driver it is.</summary>
    public required string? Partner { get; init; }

    /// <summary>The guest's card payment that covers it.</summary>
    public required string? Payment { get; init; }

    public required DateTimeOffset StartedAt { get; init; }

    public required DateTimeOffset? EndedAt { get; init; }

    /// <summary>Null when unknown. Never negative or impossible.</summary>
    public required double? EnergyWh { get; init; }

    /// <summary>What the vehicle has fed back, which is not taken off the energy. Null where no reading tells it.</summary>
    public required double? ExportedWh { get; init; }

    /// <summary>The latest power, while active.</summary>
    public required double? PowerW { get; init; }

    /// <summary>The latest, in per cent.</summary>
    public required double? StateOfCharge { get; init; }

    /// <summary>While active.</summary>
    public required ChargingState? ChargingState { get; init; }

    /// <summary>OCPP's reason in camelCase; null if the station has not stopped it.</summary>
    public required string? StopReason { get; init; }

    /// <summary>Each doubt about it; empty for a clean session.</summary>
    public required IReadOnlyList<string> Flags { get; init; }

    /// <summary>It has a flag that no operator has looked at.</summary>
    public required bool NeedsReview { get; init; }

    public required SessionReview? Review { get; init; }

    /// <summary>The station's own figures, untouched.</summary>
    public required ReportedSession Reported { get; init; }

    /// <summary>The operator's.</summary>
    public required SessionLimits? Limits { get; init; }

    /// <summary>Those that the station says are in force, which its driver may have set there.</summary>
    public required SessionLimits? StationLimits { get; init; }

    /// <summary>Null unless its station had the bus extension.</summary>
    public required BusSession? Bus { get; init; }

    /// <summary>So far, and as on its CDR once it has one. Null without a tariff.</summary>
    public Cost? Cost { get; init; }

    /// <summary>Its latest. Null until it is billed.</summary>
    public required string? Cdr { get; init; }

    internal static SessionView Of(Session session) => new()
    {
        Id = session.Key.ToString(CultureInfo.InvariantCulture),
        Station = session.StationId,
        Site = session.SiteId,
        Evse = session.Evse,
        Connector = session.Connector,
        TransactionId = session.TransactionId,
        Status = session.IsActive ? SessionStatus.Active : SessionStatus.Ended,
        Token = session.Token,
        Authorization = session.Verdict,
        Driver = session.DriverId,
        Vehicle = session.VehicleId,
        Group = session.GroupId,
        Partner = session.PartnerId,
        Payment = session.PaymentId,
        StartedAt = session.StartedAt,
        EndedAt = session.EndedAt,
        EnergyWh = session.EnergyWh,
        ExportedWh = session.ExportedWh,
        Limits = Documents.FromStored<SessionLimits>(session.Limits),
        StationLimits = Documents.FromStored<SessionLimits>(session.StationLimits)?.WithinReach(),
        Bus = session.AsBus(),
        Cdr = session.CdrNumber is { } cdr ? Documents.IdOf(cdr) : null,
        PowerW = session.IsActive ? session.PowerW : null,
        StateOfCharge = session.StateOfCharge,
        ChargingState = session.IsActive ? session.State : null,
        StopReason = session.StopReason,
        Flags = [.. Enum.GetValues<Doubts>().Where(doubt => (session.Flags & doubt) != Doubts.None).Select(Documents.NameOf)],
        NeedsReview = session.NeedsReview,
        Review = session.ReviewedAt is { } at ? new(at, session.ReviewedBy!, session.ReviewReason!, session.CorrectedEnergyWh) : null,
        Reported = new(
            session.ReportedStartAt, session.StartReceivedAt, session.MeterStartWh,
            session.ReportedEndAt, session.EndReceivedAt, session.HasStop ? session.MeterStopWh : null),
    };
}

/// <param name="EnergyWh">Set by the operator, in place of the meter's.</param>
public sealed record SessionReview(DateTimeOffset At, string By, string Reason, double? EnergyWh);

/// <param name="StartedAt">By the station's clock, however wrong.</param>
/// <param name="StartReceivedAt">By ours.</param>
public sealed record ReportedSession(
    DateTimeOffset? StartedAt, DateTimeOffset? StartReceivedAt, double? MeterStartWh,
    DateTimeOffset? EndedAt, DateTimeOffset? EndReceivedAt, double? MeterStopWh);

public sealed record SessionFilter(
    string? Station = null, string? Site = null, int? Evse = null, string? Token = null, string? Driver = null, string? Vehicle = null,
    string? Group = null, SessionStatus? Status = null, bool? Flagged = null, bool? NeedsReview = null, string? Partner = null);

/// <summary>With a reason alone, the session is accepted as it is.</summary>
/// <param name="Token">The token whose session it really was.</param>
public sealed record SessionCorrection(
    string Reason, double? EnergyWh = null, DateTimeOffset? StartedAt = null, DateTimeOffset? EndedAt = null, string? Token = null);

/// <param name="EnergyWh">By default, up to the last reading.</param>
/// <param name="EndedAt">By default, the time of the last reading.</param>
public sealed record SessionClosing(string Reason, double? EnergyWh = null, DateTimeOffset? EndedAt = null);

/// <param name="At">The station's time, or ours where that is impossible; <c>reportedAt</c> then has the station's.</param>
/// <param name="Value">Energy in Wh and power in W. Null only for a signed value without a plain one.</param>
/// <param name="Reported">The value as the station gave it, where that differs.</param>
public sealed record ReadingView(
    DateTimeOffset At, string Measurand, double? Value, string? Unit, DateTimeOffset ReceivedAt, string Context,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Phase = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Location = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] int? Evse = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] DateTimeOffset? ReportedAt = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] ReportedValue? Reported = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? SignedData = null);

public sealed record ReportedValue(decimal? Value, string? Unit, int Multiplier);
