using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Commands;
using Trifase.Core.Connections;
using Trifase.Core.Drivers;
using Trifase.Core.Files;
using Trifase.Core.Reports;
using Trifase.Core.Reservations;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Payments;

/// <summary>What somebody without an account can buy at a station.</summary>
public sealed record GuestOffer(StationView Station, StationTariff Prices, decimal Hold, string Currency);

/// <summary>A payment as its payer sees it.</summary>
/// <param name="CheckoutUrl">While it can be paid.</param>
public sealed record PaymentPage(string Operator, PaymentView Payment, string? CheckoutUrl, SessionView? Session);

/// <summary>Charging without an account. Nobody is signed in, so a payment's secret stands for its payer.</summary>
public sealed class GuestCharging(
    Database database, Checkouts checkouts, Quotes quotes, SessionLog sessions, StationCommands commands, Papers papers, StationLinks links,
    TimeProvider time)
{
    /// <summary>Its payer has just come back from the provider, or is waiting for it.</summary>
    private static readonly TimeSpan LookAgain = TimeSpan.FromSeconds(10);

    public static bool CanStart(ConnectorStatus status) =>
        status is ConnectorStatus.Available or ConnectorStatus.Preparing or ConnectorStatus.Occupied or ConnectorStatus.Finishing;

    /// <summary>Null unless the station is public, and a provider holds enough for a start, in its tariff's currency.</summary>
    public async Task<GuestOffer?> OfferAsync(string operatorId, string stationId)
    {
        await using var db = database.Open(operatorId);
        return (await FindOfferAsync(db, stationId))?.Offer;
    }

    /// <param name="ownUrl">By which this request has reached us. It counts where the server has no public address set.</param>
    public async Task<PaymentView> BeginAsync(string operatorId, string stationId, int evse, Uri ownUrl)
    {
        await using var db = database.Open(operatorId);
        var (offer, station, provider) = await FindOfferAsync(db, stationId) ?? throw ProblemException.NotFound(Station.Kind, stationId);
        var now = time.Now();
        if (!links.IsReachable(station) || !station.Connectors.Exists(one => one.Evse == evse && evse > 0 && CanStart(one.Status))
            || !await IsFreeAsync(db, station, evse, now))
            throw ProblemException.Conflict("That outlet is not free. Try another one.");

        var payment = new Payment
        {
            At = now,
            ExpiresAt = now + Checkouts.Life,
            ProviderId = provider.Id,
            Amount = offer.Hold,
            Currency = offer.Currency,
            StationKey = station.Key,
            StationId = station.Id,
            Evse = evse,
            Token = Payment.TokenPrefix + RandomNumberGenerator.GetHexString(16),
        };
        var view = await checkouts.OpenAsync(provider, payment, $"{station.Name ?? station.Id} / {evse}", ownUrl);
        db.Add(payment);
        await database.WriteAsync(db, _ => Task.CompletedTask);
        return view;
    }

    public async Task<PaymentPage> PageAsync(string secret)
    {
        var (payment, now) = (await FindAsync(secret), time.Now());
        if (payment.Status == PaymentStatus.Open && payment.DueAt - now is { } left && left > TimeSpan.Zero
            && left < Checkouts.PollInterval - LookAgain)
            await checkouts.WakeAsync(payment.OperatorId, payment.Id);
        var view = payment.ToView();
        return new(
            payment.OperatorId, view, payment.Status == PaymentStatus.Open && now < payment.ExpiresAt ? payment.CheckoutUrl : null,
            view.Session is null ? null : await sessions.GetAsync(GuestOf(payment), view.Session));
    }

    public async Task StopAsync(string secret)
    {
        var payment = await FindAsync(secret);
        if (payment.ToView() is not { Status: PaymentStatus.Held, Session: { } session }
            || !(await commands.StopAsync(GuestOf(payment), payment.StationId!, new(session))).IsPositive)
            throw ProblemException.Conflict("The charger would not stop. Stop it from the vehicle.");
    }

    public async Task<Export> ReceiptAsync(string secret, FileRequest file)
    {
        var page = await PageAsync(secret);
        return await papers.ReceiptAsync(GuestOf(await FindAsync(secret)), page.Session?.Cdr ?? "", file);
    }

    /// <summary>Of two guests at one outlet, the one whose amount was held first has it.</summary>
    /// <param name="own">The payment that asks, once it is held.</param>
    internal static async Task<bool> IsFreeAsync(TrifaseDb db, Station station, int evse, DateTimeOffset now, Payment? own = null)
    {
        var waiting = await db.Set<Payment>().Where(row => row.DueAt != null && row.Status == PaymentStatus.Held && row.SessionKey == null
            && row.StationKey == station.Key && row.Evse == evse && row.StartBy > now).ToListAsync();
        return (waiting.MinBy(row => (row.StartBy, row.Key)) is not { } first || first.Key == own?.Key)
            && !await db.RunningSessions()
                .AnyAsync(row => row.StationKey == station.Key && row.Evse == evse && row.Verdict == Verdict.Accepted)
            && !await ReservationHolds.KeepOutAsync(db, station, evse, "", null, new(null, now));
    }

    /// <summary>Only ever used on the payment's own session.</summary>
    private static Caller GuestOf(Payment payment) => new($"payment/{payment.Id}", "Guest", Role.Operator, payment.OperatorId);

    private async Task<Payment> FindAsync(string secret)
    {
        await using var db = database.Open(Operator.Server);
        return await db.OfAllOperators<Payment>().FirstOrDefaultAsync(row => row.Secret == secret)
            ?? throw ProblemException.NotFound(Payment.Kind, secret);
    }

    private async Task<(GuestOffer Offer, Station Station, Connection Provider)?> FindOfferAsync(TrifaseDb db, string stationId)
    {
        var holding = (await PaymentLog.Offered(db).OrderBy(row => row.Id).ToListAsync())
            .FindAll(row => row.Read<PaymentProviderInput>().Hold is not null);
        if (holding is [] || await db.Stations.InService().Include(row => row.Connectors)
            .FirstOrDefaultAsync(row => row.Id == stationId && row.IsPublic) is not { } station)
            return null;

        var prices = await quotes.OfStationAsync(new("", "", Role.ReadOnly, db.OperatorId), stationId);
        var opening = prices.Tariff is null
            ? null
            : await PrepaidCredit.OpeningAsync(db, station, prices.Tariff, prices.TimeZone, time.Now());
        if (holding.Find(row => row.Read<PaymentProviderInput>() is var terms && terms.Currency == opening?.Currency
            && terms.Hold > opening.InclVat)
            is not { } provider)
            return null;

        var view = StationView.Of(station, links.IsLive(station.Link), withTechnicalData: false);
        return (new(view, prices, provider.Read<PaymentProviderInput>().Hold!.Value, prices.Tariff!.Currency), station, provider);
    }
}
