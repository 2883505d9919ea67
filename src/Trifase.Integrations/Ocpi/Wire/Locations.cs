using System.Globalization;

namespace Trifase.Integrations.Ocpi;

internal abstract record OcpiObject
{
    [System.Text.Json.Serialization.JsonPropertyOrder(1)]
    public DateTimeOffset LastUpdated { get; init; }

    /// <summary>Keeps the earlier time if nothing else differs.</summary>
    public static T Stamped<T>(T fresh, T? earlier, DateTimeOffset now) where T : OcpiObject =>
        earlier is not null && OcpiJson.Write(fresh with { LastUpdated = earlier.LastUpdated }) == OcpiJson.Write(earlier)
            ? earlier
            : fresh with { LastUpdated = now };
}

internal sealed record OcpiLocation(
    string CountryCode, string PartyId, string Id, bool Publish, string Address, string City, string Country, GeoLocation Coordinates,
    OcpiEvse[] Evses, BusinessDetails Operator, string TimeZone, string? Name = null, string? PostalCode = null) : OcpiObject;

internal sealed record OcpiEvse(
    string Uid, string EvseId, EvseStatus Status, string[] Capabilities, OcpiConnector[] Connectors, GeoLocation? Coordinates = null,
    string? PhysicalReference = null) : OcpiObject;

internal sealed record OcpiConnector(
    string Id, string Standard, string Format, string PowerType, int MaxVoltage, int MaxAmperage, int? MaxElectricPower = null,
    string[]? TariffIds = null) : OcpiObject;

internal sealed record GeoLocation(string Latitude, string Longitude)
{
    public static GeoLocation Of(double latitude, double longitude) =>
        new(latitude.ToString("F6", CultureInfo.InvariantCulture), longitude.ToString("F6", CultureInfo.InvariantCulture));
}

internal enum EvseStatus
{
    Unknown,
    Available,
    Charging,
    Reserved,
    Inoperative,
    Outoforder,
    Removed,
}
