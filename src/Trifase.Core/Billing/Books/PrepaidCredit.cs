using Microsoft.EntityFrameworkCore;
using NodaTime;
using Trifase.Core.Drivers;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Billing;

/// <summary>How far a prepaid balance reaches. Nothing is set aside in the book: it is worked out from the sessions each time.</summary>
public sealed class PrepaidCredit(Database database, SessionCosts costs, TimeProvider time)
{
    /// <summary>A session that could not run so long at full power would pay its fee only to be stopped at once.</summary>
    private static readonly TimeSpan Shortest = 2 * SessionCosts.TimeToStop;

    /// <summary>True too for a token that is not prepaid or not accepted, and where charging is free.</summary>
    internal async ValueTask<bool> AllowsStartAsync(Station station, Authorization token)
    {
        if (token is not { IsAccepted: true, IsPrepaid: true } || Holder.OfPayer(token) is not { } payer)
            return true;
        await Task.Yield();
        await using var db = database.Open(station.OperatorId);
        var now = time.Now();
        if (await Terms.OfAsync(db, station, token.GroupId, now) is not ({ } key, var zone, _))
            return true;

        var tariff = await costs.TariffAsync(db, key);
        var opening = await OpeningAsync(db, station, tariff, zone, now);
        var available = await AvailableAsync(db, payer, tariff.Currency, looksAhead: true);
        return tariff.Components().All(part => part is { Price: 0, PriceSeries: null }) && opening.InclVat == 0
            || (available > 0 && available >= opening.InclVat);
    }

    /// <summary>What the shortest session that is worth starting costs.</summary>
    internal static async Task<Cost> OpeningAsync(TrifaseDb db, Station station, Tariff tariff, string zone, DateTimeOffset now)
    {
        var watts = station.Connectors.Where(one => one.Evse > 0).Max(one => one.RatedWatts) ?? SessionCosts.UnratedWatts;
        var first = new Usage(now, now + Shortest, UsageKind.Charging, (decimal)(watts / 1000 * Shortest.TotalHours));
        return Pricer.Price(tariff, DateTimeZoneProviders.Tzdb[zone], [first], await SessionCosts.PricesAsync(db, tariff, now, first.Until))
            .Total;
    }

    /// <summary>The balance, less the prepaid sessions that are running or wait for their CDR.</summary>
    /// <param name="looksAhead">Those that run count as they will stand when they can next be stopped.</param>
    internal async Task<decimal> AvailableAsync(TrifaseDb db, Holder payer, string currency, bool looksAhead)
    {
        var unbilled = db.Sessions.Where(row => row.IsPrepaid && row.BillingFacts != row.BilledFacts).Where(payer.GroupId is null
            ? row => !row.IsPaidByGroup && row.DriverId == payer.DriverId
            : row => row.IsPaidByGroup && row.GroupId == payer.GroupId);

        // A CDR that is issued between the two reads would count twice, or not at all.
        decimal balance;
        List<Session> sessions;
        do
            (balance, sessions) = (await Book.BalanceAsync(db, payer, currency), payer.SiteId is null ? await unbilled.ToListAsync() : []);
        while (await Book.BalanceAsync(db, payer, currency) != balance);

        foreach (var session in sessions)
        {
            if (await (looksAhead ? costs.AheadAsync(db, session) : costs.OfAsync(db, session)) is { } cost && cost.Currency == currency)
                balance -= (cost with { InclVat = cost.InclVat - session.BilledInclVat }).Rounded().InclVat;
        }

        return balance;
    }
}
