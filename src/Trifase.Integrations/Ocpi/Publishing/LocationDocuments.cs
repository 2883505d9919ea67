using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Billing;
using Trifase.Core.Reservations;
using Trifase.Core.Sites;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Ocpi;

/// <summary>Stations and tariffs in OCPI's words. A site is a location, and so is a station without one.</summary>
internal static class LocationDocuments
{
    private const string Unknown = "-";

    /// <summary>Without its EVSEs. What nobody has entered is a dash, or the point where the equator meets the first meridian.</summary>
    public static OcpiLocation Of(OwnParty party, string id, SiteView? site, List<Station> stations)
    {
        string? First(string? own, Func<Station, string?> ofStation, int length) =>
            OcpiJson.Cut(own ?? stations.Select(ofStation).FirstOrDefault(text => text is not null), length);

        var position = GeoLocation.Of(stations.Average(one => one.Latitude) ?? 0, stations.Average(one => one.Longitude) ?? 0);
        return new(
            party.Settings.CountryCode, party.Settings.PartyId, id, Publish: true, First(site?.Address, one => one.Address, 45) ?? Unknown,
            First(site?.City, one => one.City, 45) ?? Unknown, party.Settings.CountryInThreeLetters()!, position, Evses: [], party.Business,
            First(site?.TimeZone, one => one.TimeZone, 255) ?? party.TimeZone,
            First(site?.Name ?? site?.Id, one => one.Name ?? one.Id, 255),
            First(site?.PostalCode, one => one.PostalCode, 10));
    }

    public static string EvseIdOf(OwnParty party, long stationKey, int evse) =>
        $"{party.Settings.CountryCode}*{party.Settings.PartyId}*E{stationKey}*{evse}";

    public static EvseStatus StatusOf(Station station, int evse, bool isReachable) =>
        (isReachable ? station.Foremost(evse)?.Status : null) switch
        {
            null or ConnectorStatus.Unknown => EvseStatus.Unknown,
            ConnectorStatus.Available => EvseStatus.Available,
            ConnectorStatus.Reserved => EvseStatus.Reserved,
            ConnectorStatus.Unavailable => EvseStatus.Inoperative,
            ConnectorStatus.Faulted => EvseStatus.Outoforder,
            _ => EvseStatus.Charging,
        };

    public static async Task<bool> IsReservableAsync(TrifaseDb db, Station station, int evse, DateTimeOffset now) =>
        await EvseCalendars.IsReservableAsync(
            db, station, evse,
            (await db.Set<EvseRule>().FirstOrDefaultAsync(row => row.StationKey == station.Key && row.Evse == evse))?.ToRule(), now);

    /// <summary>OCPI has no word for an unknown plug, so one that nobody has described is given as the most common.</summary>
    public static OcpiConnector Of(Connector connector, string? tariffId)
    {
        var isDc = connector.IsDirect;
        var volts = connector.Volts ?? (isDc ? 500 : 230);
        var phases = isDc || connector.Type is ConnectorType.Schuko or ConnectorType.Type1 ? 1 : connector.Phases ?? 3;
        var standard = connector.Type switch
        {
            ConnectorType.Type1 => "IEC_62196_T1",
            ConnectorType.Type3 => "IEC_62196_T3C",
            ConnectorType.Ccs1 => "IEC_62196_T1_COMBO",
            ConnectorType.Chademo => "CHADEMO",
            ConnectorType.GbtAc => "GBT_AC",
            ConnectorType.GbtDc => "GBT_DC",
            ConnectorType.Nacs => "TESLA_S",
            ConnectorType.Schuko => "DOMESTIC_F",
            ConnectorType.Industrial => phases == 1 ? "IEC_60309_2_single_16" : "IEC_60309_2_three_32",
            ConnectorType.Pantograph => "PANTOGRAPH_BOTTOM_UP",
            ConnectorType.InvertedPantograph => "PANTOGRAPH_TOP_DOWN",
            _ => isDc ? "IEC_62196_T2_COMBO" : "IEC_62196_T2",
        };
        return new(
            $"{connector.Number}", standard, isDc || connector.Type == ConnectorType.Type1 ? "CABLE" : "SOCKET",
            isDc ? "DC" : $"AC_{phases}_PHASE",
            (int)Math.Round(volts), (int)Math.Round(connector.Amps ?? connector.MaxKw * 1000 / volts / phases ?? (isDc ? 100 : 32)),
            (int?)connector.RatedWatts, tariffId is null ? null : [tariffId]);
    }

    /// <summary>Null for one that follows hourly prices, which OCPI cannot express.</summary>
    public static Tariff? Of(OwnParty party, Tariff? tariff) =>
        tariff is null || tariff.Components().Any(part => part.PriceSeries is not null)
        ? null
        : tariff with
        {
            Id = OcpiIds.OfTariff(tariff.Id!),
            CountryCode = party.Settings.CountryCode,
            PartyId = party.Settings.PartyId,
            StartDateTime = Utc(tariff.StartDateTime),
            EndDateTime = Utc(tariff.EndDateTime),
            EnergyMix = tariff.EnergyMix?["is_green_energy"]?.GetValueKind() is JsonValueKind.True or JsonValueKind.False
                ? tariff.EnergyMix
                : null,
            Elements = Array.ConvertAll(tariff.Elements, element => element with { Restrictions = Strict(element.Restrictions) }),
        };

    private static string? Utc(string? time) => OcpiText.Moment(time) is { } moment ? OcpiText.Of(moment) : null;

    /// <summary>We take more spellings than OCPI does.</summary>
    private static TariffRestrictions? Strict(TariffRestrictions? limits) => limits is null ? null : limits with
    {
        StartTime = limits.StartTime == "24:00" ? "00:00" : limits.StartTime,
        EndTime = limits.EndTime == "24:00" ? "00:00" : limits.EndTime,
        DayOfWeek = limits.DayOfWeek?.Select(day => day.ToUpperInvariant()).ToArray(),
    };
}
