using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Trifase.Core.Billing;

/// <summary>A tariff of OCPI 2.2.1, with its names. It is a stored format. Prices are without VAT.</summary>
public sealed record Tariff
{
    public string? Id { get; init; }

    [JsonPropertyName("country_code"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? CountryCode { get; init; }

    [JsonPropertyName("party_id"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? PartyId { get; init; }

    public required string Currency { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Type { get; init; }

    [JsonPropertyName("tariff_alt_text"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DisplayText[]? AltText { get; init; }

    [JsonPropertyName("tariff_alt_url"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? AltUrl { get; init; }

    [JsonPropertyName("min_price"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public PriceBound? MinPrice { get; init; }

    [JsonPropertyName("max_price"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public PriceBound? MaxPrice { get; init; }

    /// <summary>For each dimension, the first that prices it and whose restrictions hold counts.</summary>
    public required TariffElement[] Elements { get; init; }

    /// <summary>Until then the version before it stays in force.</summary>
    [JsonPropertyName("start_date_time"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? StartDateTime { get; init; }

    [JsonPropertyName("end_date_time"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? EndDateTime { get; init; }

    [JsonPropertyName("energy_mix"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public JsonObject? EnergyMix { get; init; }

    /// <summary>Set by the server.</summary>
    [JsonPropertyName("last_updated")]
    public string? LastUpdated { get; init; }

    public IEnumerable<PriceComponent> Components() => Elements.SelectMany(element => element.PriceComponents);
}

public sealed record DisplayText(string Language, string Text);

public sealed record PriceBound(
    [property: JsonPropertyName("excl_vat")] decimal ExclVat,
    [property: JsonPropertyName("incl_vat"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] decimal? InclVat = null);

public sealed record TariffElement(
    [property: JsonPropertyName("price_components")] PriceComponent[] PriceComponents,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] TariffRestrictions? Restrictions = null);

/// <param name="Price">For a kWh, an hour or a session.</param>
/// <param name="Vat">In per cent.</param>
/// <param name="StepSize">In Wh or seconds. The session's total is rounded up to it.</param>
/// <param name="PriceSeries">Our addition: the hour's price in that series is added. Where it has none, the part does not apply.</param>
public sealed record PriceComponent(
    TariffDimension Type, decimal Price,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] decimal? Vat = null,
    [property: JsonPropertyName("step_size")] int StepSize = 1,
    [property: JsonPropertyName("price_series"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? PriceSeries = null);

public enum TariffDimension
{
    [JsonStringEnumMemberName("ENERGY")]
    Energy,

    [JsonStringEnumMemberName("TIME")]
    Time,

    [JsonStringEnumMemberName("PARKING_TIME")]
    ParkingTime,

    [JsonStringEnumMemberName("FLAT")]
    Flat,
}
