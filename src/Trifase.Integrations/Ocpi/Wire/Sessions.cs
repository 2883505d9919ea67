using Trifase.Core.Billing;
using Trifase.Core.Roaming;

namespace Trifase.Integrations.Ocpi;

internal sealed record OcpiSession(
    string CountryCode, string PartyId, string Id, DateTimeOffset StartDateTime, decimal Kwh, CdrToken CdrToken, RoamingMethod AuthMethod,
    string LocationId, string EvseUid, string ConnectorId, string Currency, OcpiSessionStatus Status, DateTimeOffset? EndDateTime = null,
    string? AuthorizationReference = null, Price? TotalCost = null) : OcpiObject;

internal enum OcpiSessionStatus
{
    Active,
    Completed,
    Invalid,
    Reservation,
}

internal sealed record CdrToken(string CountryCode, string PartyId, string Uid, string Type, string ContractId)
{
    public static CdrToken Of(Roamer driver) => new(driver.CountryCode, driver.PartyId, driver.Uid, driver.Type, driver.ContractId);
}

internal sealed record Price(decimal ExclVat, decimal InclVat);

internal sealed record OcpiCdr(
    string CountryCode, string PartyId, string Id, DateTimeOffset StartDateTime, DateTimeOffset EndDateTime, CdrToken CdrToken,
    RoamingMethod AuthMethod, CdrLocation CdrLocation, string Currency, ChargingPeriod[] ChargingPeriods, Price TotalCost,
    decimal TotalEnergy, decimal TotalTime) : OcpiObject
{
    public string? SessionId { get; init; }

    public string? AuthorizationReference { get; init; }

    public Tariff[]? Tariffs { get; init; }

    public SignedData? SignedData { get; init; }

    public Price? TotalFixedCost { get; init; }

    public Price? TotalEnergyCost { get; init; }

    public Price? TotalTimeCost { get; init; }

    public decimal? TotalParkingTime { get; init; }

    public Price? TotalParkingCost { get; init; }

    public Price? TotalReservationCost { get; init; }

    public bool? Credit { get; init; }

    public string? CreditReferenceId { get; init; }
}

internal sealed record CdrLocation(
    string Id, string Address, string City, string Country, GeoLocation Coordinates, string EvseUid, string EvseId, string ConnectorId,
    string ConnectorStandard, string ConnectorFormat, string ConnectorPowerType, string? Name = null, string? PostalCode = null);

internal sealed record ChargingPeriod(DateTimeOffset StartDateTime, CdrDimension[] Dimensions, string? TariffId = null);

internal sealed record CdrDimension(string Type, decimal Volume);

internal sealed record SignedData(string EncodingMethod, SignedValue[] SignedValues, string? PublicKey = null);

internal sealed record SignedValue(string Nature, string PlainData, string SignedData);

internal sealed record ChargingPreferences(string ProfileType, DateTimeOffset? DepartureTime = null, double? EnergyNeed = null);
