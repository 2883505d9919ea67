using System.Text.Json.Serialization;

namespace Trifase.Core.Billing;

/// <summary>
/// Each lower bound is inclusive and each upper one exclusive. Times and dates are local, and amps the sum of the phases.
/// </summary>
public sealed record TariffRestrictions
{
    [JsonPropertyName("start_time"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? StartTime { get; init; }

    [JsonPropertyName("end_time"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? EndTime { get; init; }

    [JsonPropertyName("start_date"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? StartDate { get; init; }

    [JsonPropertyName("end_date"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? EndDate { get; init; }

    [JsonPropertyName("day_of_week"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string[]? DayOfWeek { get; init; }

    [JsonPropertyName("min_kwh"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public decimal? MinKwh { get; init; }

    [JsonPropertyName("max_kwh"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public decimal? MaxKwh { get; init; }

    [JsonPropertyName("min_current"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public decimal? MinCurrent { get; init; }

    [JsonPropertyName("max_current"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public decimal? MaxCurrent { get; init; }

    [JsonPropertyName("min_power"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public decimal? MinPower { get; init; }

    [JsonPropertyName("max_power"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public decimal? MaxPower { get; init; }

    [JsonPropertyName("min_duration"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? MinDuration { get; init; }

    [JsonPropertyName("max_duration"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? MaxDuration { get; init; }

    [JsonPropertyName("reservation"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ReservationRestriction? Reservation { get; init; }
}

public enum ReservationRestriction
{
    [JsonStringEnumMemberName("RESERVATION")]
    Reservation,

    [JsonStringEnumMemberName("RESERVATION_EXPIRES")]
    ReservationExpires,
}
