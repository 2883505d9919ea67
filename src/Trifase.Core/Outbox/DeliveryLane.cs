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

    /// <summary>What was read, and the connection's settings with it, is used for no longer than this.</summary>
    private static readonly TimeSpan Freshness = TimeSpan.FromMilliseconds(500);

    private readonly Dictionary<string, Task> running = [];
    private int failuresInARow;
    private DeliveryFailure? lastFailure;
    private bool hasDelivered;

    /// <summary>It is the receiver that fails, and not some message. The rest of a long queue need not find that out too.</summary>
    private bool IsDown => failuresInARow >= 2 * SubjectsAtOnce || lastFailure is { IsGone: true };

    public async Task DrainAsync(CancellationToken stopping)
    {
        await using var db = services.Database.Open(operatorId);
        var (connection, pending, readAt) = ((Connection?)null, new Queue<Backlog>(), services.Now);
        try
        {
            while (true)
            {
                foreach (var (name, done) in running.Where(one => one.Value.IsCompleted).ToList())
                {
                    running.Remove(name);
                    await done;
                }

                if (pending.Count == 0 || IsDown || services.Now - readAt > Freshness)
                {
                    await NoteHealthAsync(connection);
                    (connection, readAt) = (await Connection.FindAsync(db, courier.Channel, connectionId), services.Now);
                    pending = new(IsDown || !await IsOpenAsync(connection) ? [] : await ReadAsync(db, stopping));
                }

                while (running.Count < SubjectsAtOnce && pending.TryDequeue(out var backlog))
                    running[backlog.Name] = SendAsync(backlog, connection, stopping);
                if (running.Count == 0)
                    return;
                await Task.WhenAny([.. running.Values, Task.Delay(Freshness, services.Time, CancellationToken.None)]);
            }
        }
        finally
        {
            // The next lane must not send what this one still has on its way.
            await Task.WhenAll(running.Values).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private IQueryable<Delivery> Waiting(TrifaseDb db) => Delivery.Of(db, courier.Channel, connectionId).Where(row => row.DueAt != null);

    private async Task<bool> IsOpenAsync(Connection? connection)
    {
        // Money that is held must still be taken or given back.
        var now = services.Now;
        if (courier.Channel == ConnectionKind.Mail || connection is { IsDisabled: false } or { Kind: ConnectionKind.PaymentProvider })
            return !(connection?.RestsUntil > now);
        await DeferAsync(row => row.DueAt <= now, DateTimeOffset.MaxValue, "The connection is disabled.");
        return false;
    }

    /// <summary>Oldest first, without the subjects that are being sent.</summary>
    private async Task<IEnumerable<Backlog>> ReadAsync(TrifaseDb db, CancellationToken stopping)
    {
        var (now, busy) = (services.Now, running.Keys.ToList());
        var page = await Waiting(db).Where(row => row.DueAt <= now && (row.Subject == null || !busy.Contains(row.Subject)))
            .OrderBy(row => row.Key).Take(PageSize).ToListAsync(stopping);
        var subjects = page.Select(row => row.Subject).OfType<string>().Distinct().ToList();
        var later = subjects is [] ? [] : await Waiting(db).Where(row => row.DueAt > now && subjects.Contains(row.Subject!))
            .GroupBy(row => row.Subject, (subject, rows) =>
                new { subject, Key = rows.Min(row => row.Key), DueAt = rows.Min(row => row.DueAt) })
            .ToDictionaryAsync(one => one.subject!, one => (one.Key, one.DueAt), stopping);
        return page.GroupBy(row => row.Subject ?? Documents.IdOf(row.Key)).Where(same => !busy.Contains(same.Key))
            .Select(same => new Backlog(same.Key, [.. same], later.TryGetValue(same.Key, out var first) ? first : null));
    }

    private async Task SendAsync(Backlog backlog, Connection? connection, CancellationToken stopping)
    {
        var began = services.Now;
        foreach (var delivery in backlog.Due.TakeWhile((_, index) => index == 0 || (!IsDown && services.Now - began < Freshness)))
        {
            var retryAt = backlog.Later?.Key < delivery.Key ? backlog.Later.Value.DueAt : await SendAsync(delivery, connection, stopping);
            if (retryAt is null)
                continue;
            if (delivery.Subject is { } subject)
                await DeferAsync(row => row.Subject == subject && row.Key >= delivery.Key, retryAt.Value, "It waits for an earlier one.");
            return;
        }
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

    /// <summary>By the attempts since it was last noted.</summary>
    private async Task NoteHealthAsync(Connection? connection)
    {
        var (now, isDown, failure, works) = (services.Now, IsDown, lastFailure, hasDelivered);
        (hasDelivered, lastFailure) = (false, isDown ? failure : null);
        if (connection is null || (!works && failure is null))
            return;
        if (failure is { IsGone: true })
        {
            await services.Database.WriteAsync(operatorId, db => Connection.OfKind(db, connection.Kind).Where(row => row.Id == connectionId)
                .ExecuteUpdateAsync(set => set.SetProperty(row => row.IsDisabled, true)));
            await services.Policies.ForgetAsync(operatorId);
        }

        // It is back, so what has been backing off meanwhile need not wait its time out.
        if (works && now - connection.FailingSince > Outage)
            await services.Database.WriteAsync(operatorId, db => Delivery.HastenAsync(Waiting(db), now));
        await monitor.NoteAsync(connection, works && !isDown ? null : failure?.Reason, isDown ? now + Rest : null);
    }

    /// <summary>What is due on one subject.</summary>
    /// <param name="Later">The first of the subject's that is not due yet. Those after it wait for it.</param>
    private sealed record Backlog(string Name, List<Delivery> Due, (long Key, DateTimeOffset? DueAt)? Later);
}
