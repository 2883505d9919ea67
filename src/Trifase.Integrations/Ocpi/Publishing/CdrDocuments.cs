using Trifase.Core;
using Trifase.Core.Billing;
using Trifase.Core.Sites;
using Trifase.Core.Stations;

namespace Trifase.Integrations.Ocpi;

/// <summary>Our CDRs in OCPI's words.</summary>
internal static class CdrDocuments
{
    private const int MostKw = 5000;

    public static CdrLocation PlaceOf(OwnParty party, CdrRecord record, SiteView? site, Station station, int number)
    {
        var (place, evse) = (LocationDocuments.Of(party, OcpiIds.OfLocation(record.Site, station.Key), site, [station]), record.Evse ?? 1);
        var plug = LocationDocuments.Of(
            station.Connectors.Find(one => one.Evse == evse && one.Number == number) ?? new() { Number = number }, null);
        return new(
            place.Id, place.Address, place.City, place.Country, place.Coordinates, OcpiIds.OfEvse(station.Key, evse),
            LocationDocuments.EvseIdOf(party, station.Key, evse), plug.Id, plug.Standard, plug.Format, plug.PowerType, place.Name,
            place.PostalCode);
    }

    public static OcpiCdr Of(OwnParty party, CdrRecord record, CdrHolder holder, CdrLocation place)
    {
        Price? CostOf(params CostKind[] kinds) => Array.FindAll(record.Lines, line => kinds.Contains(line.Kind)) is [_, ..] lines
            ? new(lines.Sum(line => line.ExclVat), lines.Sum(line => line.InclVat))
            : null;

        var (driver, tariff) = (holder.Roamer!, LocationDocuments.Of(party, record.Tariff));
        var periods = record.Periods is []
            ? [new(record.StartedAt, record.EndedAt, UsageKind.Charging, record.EnergyWh / 1000)]
            : record.Periods;
        var stay = periods.Where(period => period.Kind != UsageKind.Reservation).ToList();
        return new(
            party.Settings.CountryCode, party.Settings.PartyId, Documents.IdOf(record.Number),
            Clock.Earlier(record.StartedAt, periods[0].From),
            record.EndedAt, CdrToken.Of(driver), driver.Method, place, record.Total?.Currency ?? party.Settings.Currency,
            Array.ConvertAll(periods, period => new ChargingPeriod(period.From, DimensionsOf(period), tariff?.Id)),
            new(record.Total?.ExclVat ?? 0, record.Total?.InclVat ?? 0), Fine(record.EnergyWh / 1000), Hours(stay))
        {
            SessionId = driver.SessionId ?? record.Session,
            AuthorizationReference = driver.Reference,
            Tariffs = tariff is null ? null : [tariff],
            SignedData = SignedDataOf(holder.Evidence),
            TotalFixedCost = CostOf(CostKind.Flat),
            TotalEnergyCost = CostOf(CostKind.Energy),
            TotalTimeCost = CostOf(CostKind.Time),
            TotalParkingTime = Hours(stay.Where(period => period.Kind == UsageKind.Parking)),
            TotalParkingCost = CostOf(CostKind.Parking),
            TotalReservationCost = CostOf(CostKind.ReservationTime, CostKind.ReservationFlat, CostKind.ReservationExpired),
        };
    }

    /// <summary>OCPI has a credit repeat all of the first, and negate only its total.</summary>
    public static OcpiCdr CreditOf(OcpiCdr first, string id) => first with
    {
        Id = id,
        Credit = true,
        CreditReferenceId = first.Id,
        TotalCost = new(Fine(-first.TotalCost.ExclVat), Fine(-first.TotalCost.InclVat)),
    };

    /// <summary>A pause that the station imposes is neither charging time nor parking, so it has only its energy.</summary>
    private static CdrDimension[] DimensionsOf(Usage period) => period.Kind switch
    {
        UsageKind.Reservation => [new("RESERVATION_TIME", Hours([period]))],
        UsageKind.Waiting => [new("ENERGY", Fine(period.Kwh))],
        UsageKind.Parking =>
            [new("PARKING_TIME", Hours([period])), .. period.Kwh > 0 ? [new("ENERGY", Fine(period.Kwh))] : (CdrDimension[])[]],
        // A burst between two readings of almost the same time is no power that a tariff could go by.
        _ when period.Kw.Most > MostKw => [new("ENERGY", Fine(period.Kwh)), new("TIME", Hours([period]))],
        _ =>
        [
            new("ENERGY", Fine(period.Kwh)), new("TIME", Hours([period])), new("MIN_POWER", Fine(period.Kw.Least)),
            new("MAX_POWER", Fine(period.Kw.Most)), new("MIN_CURRENT", Fine(period.Amps.Least)), new("MAX_CURRENT", Fine(period.Amps.Most)),
        ],
    };

    private static SignedData? SignedDataOf(SignedEvidence? evidence)
    {
        const int LongestRecord = 5000, LongestKey = 512;
        if (evidence is not { Records: [_, ..] records } || Array.Exists(records, record => record.Length > LongestRecord))
            return null;
        var key = evidence.Keys.FirstOrDefault() is { } hex ? Convert.ToBase64String(Convert.FromHexString(hex)) : null;
        return new(
            "OCMF", [.. records.Select((record, index) =>
                new SignedValue(index == records.Length - 1 ? "End" : index == 0 ? "Start" : "Intermediate", "", record))],
            key?.Length <= LongestKey ? key : null);
    }

    private static decimal Hours(IEnumerable<Usage> periods) => Fine(periods.Sum(period => period.Seconds) / 3600);

    private static decimal Fine(decimal number) => Currencies.Round(number, Currencies.FineDecimals);
}
