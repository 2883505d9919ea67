using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Chores;
using Trifase.Core.Commands;
using Trifase.Core.Connections;
using Trifase.Core.Drivers;
using Trifase.Core.Sessions;
using Trifase.Core.Storage;

namespace Trifase.Core.Payments;

/// <summary>Follows each payment: it books what was paid, starts a guest's session, and has the hold settled once that is billed.</summary>
internal sealed class PaymentKeeper(ChoreServices services, Checkouts checkouts) : IChore
{
    /// <summary>A start that is being admitted at the last moment is stored by then.</summary>
    private static readonly TimeSpan Margin = TimeSpan.FromSeconds(3);

    /// <summary>A card's hold lapses after a week.</summary>
    private static readonly TimeSpan LongestHold = TimeSpan.FromDays(6), HoldInterval = TimeSpan.FromSeconds(2);

    /// <summary>A provider's search may not show at once what its callback has announced.</summary>
    private static readonly TimeSpan ProvidersLag = TimeSpan.FromMinutes(5);

    private readonly Errands errands = new(services.Logger, atOnce: 16);

    public string[] Cues => ["payments WHERE due_at <= @now"];

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = services.Database.OpenLagging(Operator.Server);
        var (busy, now) = (errands.Busy(), services.Now);
        var due = db.OfAllOperators<Payment>().Where(row => row.DueAt <= now && !busy.Contains(row.Key)).OrderBy(row => row.DueAt);
        foreach (var payment in await due.Take(errands.Room).ToListAsync(stopping))
            errands.Start(payment.Key, () => payment.HoldReference is null ? LookAsync(payment) : FollowAsync(payment), stopping);
    }

    private async Task LookAsync(Payment seen)
    {
        await using var reader = services.Database.Open(seen.OperatorId);
        var connection = await Connection.FindAsync(reader, ConnectionKind.PaymentProvider, seen.ProviderId);
        var (began, found) = (services.Now, connection is null ? [] : await AskAsync(connection, seen));
        var isHeld = false;
        await ChangeAsync(seen, async (db, payment) =>
        {
            foreach (var funds in (found ?? []).Where(funds => funds.Currency == payment.Currency && funds.Amount > 0))
            {
                if (funds.IsHold && payment.StationKey is not null)
                    payment.Hold(funds, services.Now.AddSeconds(connection!.Read<PaymentProviderInput>().StartSeconds));
                else if (!funds.IsHold)
                    await PaymentEntries.BookAsync(db, payment, funds.Reference, funds.Amount, services.Now);
            }

            isHeld = payment.Status == PaymentStatus.Held;
            if (payment.Status == PaymentStatus.Open && began > payment.ExpiresAt + (found is null ? LongestHold : TimeSpan.Zero))
                payment.Expire(services.Now);
            var mayBringMore = payment.Status == PaymentStatus.Open
                || began - payment.HeardAt < (found is null ? LongestHold : ProvidersLag);
            return isHeld ? HoldInterval : mayBringMore ? Checkouts.PollInterval : null;
        });
        if (isHeld)
            await StartAsync(reader, seen);
    }

    /// <summary>Null if the provider gives no answer.</summary>
    private async Task<List<Funds>?> AskAsync(Connection connection, Payment payment)
    {
        try
        {
            return await checkouts.WatchAsync(
                connection, (provider, account, deadline) => provider.LookAsync(account, payment.Id, payment.Reference, deadline));
        }
        catch (ProblemException problem) when (problem.Problem == Problem.ConnectionFailed)
        {
            return null;
        }
    }

    /// <summary>It is asked once. After a crash at this point, the hold is given back when its time is up.</summary>
    private async Task StartAsync(TrifaseDb db, Payment payment)
    {
        var station = await db.Stations.FirstAsync(row => row.Key == payment.StationKey);
        if (!await GuestCharging.IsFreeAsync(db, station, payment.Evse!.Value, services.Now, payment))
        {
            await SettleAsync(payment, 0, "That outlet is not free. Try another one.");
            return;
        }

        var answer = services.Links.IsReachable(station)
            ? await services.Links.TrySendAsync(
                station.Link!, new StartTransactionCommand(payment.Token!, TokenType.App, null, payment.Evse))
            : (null, Problem.StationOffline, null);
        if (answer.Result is not { IsPositive: true } && answer.Problem != Problem.StationSilent
            && await SessionOfAsync(db, payment) is null)
            await SettleAsync(payment, 0, "The charger would not start.");
    }

    private async Task FollowAsync(Payment seen)
    {
        await using var db = services.Database.Open(seen.OperatorId);
        var (now, station) = (services.Now, await db.Stations.FirstAsync(row => row.Key == seen.StationKey));
        var session = await SessionOfAsync(db, seen);
        var mayStillStart = !station.IsRemoved
            && (seen.AwaitsStart(station, now - Margin) || (!services.Links.IsLive(station.Link) && now - seen.At < LongestHold));
        var trouble = session is { IsActive: false, NeedsReview: true } ? "The session waits for the operator's review." : null;
        if (seen.Status != PaymentStatus.Held || (session is not null && (seen.SessionKey, seen.Trouble) != (session.Key, trouble)))
        {
            await ChangeAsync(seen, (_, payment) =>
            {
                payment.SessionKey = session?.Key;
                payment.Trouble = payment.Status == PaymentStatus.Held ? trouble : payment.Trouble;
                return Task.FromResult(payment.Status == PaymentStatus.Held ? TimeSpan.Zero : (TimeSpan?)null);
            });
        }
        else if (session is null && !mayStillStart)
        {
            await SettleAsync(seen, 0, "No vehicle began to charge in time.");
        }
        else if (session is { IsActive: false } && session.BilledFacts == session.BillingFacts)
        {
            var billed = new Cost(seen.Currency, 0, session.BilledCurrency == seen.Currency ? session.BilledInclVat : 0).Rounded().InclVat;
            await SettleAsync(
                seen, Math.Clamp(billed, 0, seen.Amount), billed > seen.Amount ? "The session cost more than was held." : null);
        }
    }

    private static Task<Session?> SessionOfAsync(TrifaseDb db, Payment payment) =>
        db.Sessions.FirstOrDefaultAsync(row => row.TokenId == payment.Token && row.PaymentId == payment.Id);

    private Task SettleAsync(Payment seen, decimal amount, string? trouble) => ChangeAsync(seen, async (db, payment) =>
    {
        await payment.SettleAsync(db, amount, trouble, services.Now);
        return null;
    });

    /// <param name="edit">Gives the time until it is looked at again; null for never.</param>
    private Task ChangeAsync(Payment seen, Func<TrifaseDb, Payment, Task<TimeSpan?>> edit) =>
        services.Database.WriteAsync(seen.OperatorId, async db =>
    {
        var payment = await db.Set<Payment>().AsTracking().FirstAsync(row => row.Key == seen.Key);
        var pause = await edit(db, payment);

        // A callback that has come meanwhile may bring more than was seen.
        if (payment.DueAt == seen.DueAt)
            payment.DueAt = services.Now + pause;
    });
}
