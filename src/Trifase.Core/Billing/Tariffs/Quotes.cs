using Microsoft.EntityFrameworkCore;
using NodaTime;
using Trifase.Core.Access;
using Trifase.Core.Drivers;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Billing;

/// <param name="Tariff">Null where charging is free.</param>
/// <param name="Prices">Those that are fed in for the next day, where the tariff follows any.</param>
public sealed record StationTariff(Tariff? Tariff, string TimeZone, IReadOnlyDictionary<string, TimedPrice[]> Prices);

/// <summary>An imagined session: it charges evenly, and then stays parked.</summary>
/// <param name="From">By default now.</param>
/// <param name="TimeZone">By default that of the billing settings.</param>
public sealed record QuoteRequest(
    decimal Kwh, int ChargingMinutes, int ParkingMinutes = 0, DateTimeOffset? From = null, string? TimeZone = null);

/// <summary>What charging would cost.</summary>
public sealed class Quotes(Database database, SessionCosts costs, TimeProvider time)
{
    /// <summary>For a driver, the one that they would pay.</summary>
    public async Task<StationTariff> OfStationAsync(Caller caller, string id)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        var (station, now) = (await db.Stations.GetAsync(caller, id), time.Now());
        var group = await db.Tokens.Where(token =>
            token.DriverId != null && token.DriverId == caller.DriverId && token.Type == TokenType.App)
                .Select(token => token.GroupId).FirstOrDefaultAsync()
            ?? await db.Drivers.Where(driver => driver.Id == caller.DriverId).Select(driver => driver.GroupId).FirstOrDefaultAsync();
        var terms = await Terms.OfAsync(db, station, group, now);
        var tariff = terms.TariffKey is { } key ? await costs.TariffAsync(db, key) : null;
        var prices = tariff is null ? null : await SessionCosts.PricesAsync(db, tariff, now, now.AddDays(1));
        return new(tariff, terms.TimeZone, prices?.ToDictionary(series => series.Key, series => series.ToArray()) ?? []);
    }

    /// <param name="tariff">It need not be stored.</param>
    public async Task<Bill> PreviewAsync(Caller caller, Tariff tariff, QuoteRequest request)
    {
        await using var db = database.Open(caller, Permission.ReadMoney);
        var from = Clock.Later(request.From ?? time.Now(), DateTimeOffset.UnixEpoch);
        var charged = from.AddMinutes(Check.Range(request.ChargingMinutes, "chargingMinutes", 1, 10_000));
        var until = charged.AddMinutes(Check.Range(request.ParkingMinutes, "parkingMinutes", 0, 10_000));
        var charging = new Usage(from, charged, UsageKind.Charging, Check.Range<decimal>(request.Kwh, "kwh", 0, 10_000)!.Value);
        var zone = Check.TimeZone(request.TimeZone) ?? (await BillingSettings.OfAsync(db)).TimeZone;
        return Pricer.Price(
            tariff.Checked(), DateTimeZoneProviders.Tzdb[zone],
            until > charged ? [charging, new(charged, until, UsageKind.Parking)] : [charging],
            await SessionCosts.PricesAsync(db, tariff, from, until));
    }
}
