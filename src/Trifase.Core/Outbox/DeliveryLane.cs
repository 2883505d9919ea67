using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Chores;
using Trifase.Core.Connections;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Outbox;

/// <summary>Sends what is due for one connection: several subjects at once, and each subject's in order.</summary>
internal sealed class DeliveryLane(
    ChoreServices services, ConnectionMonitor monitor, ICourier courier, string operatorId, string connectionId)
{
    private const int PageSize = 200, SubjectsAtOnce = 8;

    private static readonly TimeSpan Patience = TimeSpan.FromDays(3), Outage = TimeSpan.FromMinutes(1), Rest = TimeSpan.FromSeconds(10);

    private int failuresInARow;
    private DeliveryFailure? lastFailure;
    private bool hasDelivered;

    /// <summary>It is the receiver that fails, and not some message. The rest of a long queue need not find that out too.</summary>
    private bool IsDown => failuresInARow >= 2 * SubjectsAtOnce || lastFailure is { IsGone: true };

    public async Task DrainAsync(CancellationToken stopping)
    {
        await using var db = services.Database.Open(operatorId);
        while (!IsDown)
        {
            var (connection, now) = (await Connection.FindAsync(db, courier.Channel, connectionId), services.Now);
            if (connection?.RestsUntil > now)
                return;

            // Money that is held must still be taken or given back.
            if (courier.Channel != ConnectionKind.Mail
                && connection is null or { IsDisabled: true, Kind: not ConnectionKind.PaymentProvider })
            {
                await DeferAsync(row => row.DueAt <= now, DateTimeOffset.MaxValue, "The connection is disabled.");
                return;
            }

            if (await Waiting(db).Where(row => row.DueAt <= now).OrderBy(row => row.Key).Take(PageSize)
                .ToListAsync(stopping) is not [_, ..] page)
                return;
            await SendPageAsync(db, page, connection, now, stopping);
            if (connection is not null)
                await NoteHealthAsync(connection);
        }
    }

    private IQueryable<Delivery> Waiting(TrifaseDb db) => Delivery.Of(db, courier.Channel, connectionId).Where(row => row.DueAt != null);

    private async Task SendPageAsync(
        TrifaseDb db, List<Delivery> page, Connection? connection, DateTimeOffset now, CancellationToken stopping)
    {
        var (subjects, last) = (page.Select(row => row.Subject).OfType<string>().Distinct().ToList(), page[^1].Key);
        var ahead = await Waiting(db).Where(row => row.DueAt > now && row.Key < last && subjects.Contains(row.Subject!))
            .GroupBy(row => row.Subject, (subject, rows) =>
                new { subject, Key = rows.Min(row => row.Key), DueAt = rows.Min(row => row.DueAt) })
            .ToDictionaryAsync(one => one.subject!, stopping);
        var queues = page.GroupBy(row => row.Subject ?? Documents.IdOf(row.Key));
        var options = new ParallelOptions { MaxDegreeOfParallelism = SubjectsAtOnce, CancellationToken = stopping };
        (hasDelivered, lastFailure) = (false, null);
        await Parallel.ForEachAsync(queues, options, async (queue, _) =>
        {
            foreach (var delivery in queue.TakeWhile(_ => !IsDown))
            {
                var retryAt = ahead.GetValueOrDefault(queue.Key) is { } first && first.Key < delivery.Key
                    ? first.DueAt
                    : await SendAsync(delivery, connection, stopping);
                if (retryAt is null)
                    continue;
                if (delivery.Subject is { } subject)
                    await DeferAsync(row =>
                        row.Subject == subject && row.Key >= delivery.Key, retryAt.Value, "It waits for an earlier one.");
                break;
            }
        });
    }

    /// <summary>Gives the time of its next attempt, if it needs one.</summary>
    private async Task<DateTimeOffset?> SendAsync(Delivery delivery, Connection? connection, CancellationToken stopping)
    {
        DeliveryFailure? failure;
        try
        {
            failure = await courier.DeliverAsync(delivery, connection, stopping);
        }
        catch (Exception error) when (!Database.IsFailure(error) && !stopping.IsCancellationRequested)
        {
            // Also a fault of ours backs off, or the receiver would be called again and again.
            if (error is not ProblemException)
                ChoreRunner.LogFailed(services.Logger, error, "Delivery", error.GetBaseException().Message);
            failure = new(error.Message);
        }

        var (changes, now) = (new ChangeSet(operatorId), services.Now);
        changes.Edit(delivery).Attempts++;
        (delivery.DeliveredAt, delivery.Error) = (failure is null ? now : null, Station.Reported(failure?.Reason, 1000));
        delivery.DueAt = failure is { IsFinal: false } && now - delivery.QueuedAt < Patience ? services.RetryTime(delivery.Attempts) : null;
        if (failure is null)
        {
            (hasDelivered, failuresInARow) = (true, 0);
            delivery.Payload = connection is null ? delivery.Payload : "";
        }
        else
        {
            Interlocked.Increment(ref failuresInARow);
            lastFailure = lastFailure is { IsGone: true } ? lastFailure : failure;
        }

        await services.Commits.CommitAsync(changes);
        return delivery.DueAt;
    }

    private Task DeferAsync(Expression<Func<Delivery, bool>> which, DateTimeOffset until, string reason) =>
        services.Database.WriteAsync(operatorId, db => Waiting(db).Where(which).Where(row => row.DueAt < until)
            .ExecuteUpdateAsync(set => set.SetProperty(row => row.DueAt, until).SetProperty(row => row.Error, row => row.Error ?? reason)));

    private async Task NoteHealthAsync(Connection connection)
    {
        var now = services.Now;
        if (lastFailure is { IsGone: true })
        {
            await services.Database.WriteAsync(operatorId, db => Connection.OfKind(db, connection.Kind).Where(row => row.Id == connectionId)
                .ExecuteUpdateAsync(set => set.SetProperty(row => row.IsDisabled, true)));
        }

        // It is back, so what has been backing off meanwhile need not wait its time out.
        if (hasDelivered && now - connection.FailingSince > Outage)
            await services.Database.WriteAsync(operatorId, db => Delivery.HastenAsync(Waiting(db), now));
        if (hasDelivered || lastFailure is not null)
            await monitor.NoteAsync(connection, hasDelivered && !IsDown ? null : lastFailure?.Reason, IsDown ? now + Rest : null);
    }
}
