using static Trifase.Acceptance.Trials.Trial;

namespace Trifase.Acceptance.Plans;

/// <summary>What a charger owes the server once a lost link is back.</summary>
internal static class OfflineTests
{
    /// <summary>For each message of a backlog, beyond what "at once" allows the first.</summary>
    private static readonly TimeSpan PerMessage = TimeSpan.FromSeconds(0.5);

    /// <summary>What a meter may count between two sessions.</summary>
    private const decimal IdleWh = 100;

    public static async Task<string> QueueAsync(Trial trial)
    {
        var card = await trial.Driver.CardAsync();
        await trial.Meter.PrepareAsync();
        var session = await trial.Driver.StartAsync(card);
        await trial.Meter.TakeLiveAsync(session, 1);
        var outage = await trial.Link.CutAsync(() => trial.PauseAsync(3 * trial.Meter.Interval));
        var queued = await RequireBacklogAsync(trial, outage, session);
        Require(session.StopIn(trial) is null, "The session has ended by itself.");

        var readings = trial.Meter.Of(session);
        trial.Meter.RequireRegular(session, readings);
        trial.Meter.RequireRegister(session, readings, (await trial.Driver.StopRemotelyAsync(session)).Message);
        return $"After {Say.Seconds(outage.Until - outage.From)} without a link it has sent its {queued} queued messages "
            + "at once and in order.";
    }

    public static async Task<string> TwoSessionsAsync(Trial trial)
    {
        var (one, other) = (await trial.Driver.CardAsync(), await trial.Driver.CardAsync(1));
        await ListTests.PrepareAsync(trial);
        await ListTests.SendAsync(trial, UpdateType.Full, [.. new[] { one, other }.Distinct().Select(card => (card.Tag, (bool?)true))]);
        await trial.Meter.PrepareAsync();
        trial.Answers.Accept(other.Tag);
        var first = await trial.Driver.StartAsync(one);
        await trial.Meter.TakeLiveAsync(first, 1);

        var outage = await trial.Link.CutAsync(async () =>
        {
            await trial.PauseAsync(trial.Meter.Interval);
            await trial.Driver.EndAsync(one, isShown: null);
            await trial.Driver.UnplugAsync();
            await trial.PauseAsync(trial.Pace.Quiet);
            await trial.Driver.PresentAsync(other, isShown: null);
            await trial.PauseAsync(3 * trial.Meter.Interval);
        });

        var stop = await trial.Driver.ExpectStopAsync(first, outage.Mark, trial.Pace.Vehicle);
        var start = await trial.ExpectAsync<StartTransactionRequest>(outage.Mark, trial.Pace.Vehicle);
        var second = await trial.Driver.AdoptAsync(start, other.Tag, 1);
        await RequireBacklogAsync(trial, outage, first, second);
        trial.Subject = "StartTransaction";
        Require(
            start.Message.Timestamp.Moment < outage.Until - trial.Meter.Interval - SkewOf(first)
                && stop.Message.Timestamp.Moment > outage.From - SkewOf(first),
            "The stop and the start do not bear the times at which they happened.");
        Require(
            start.Message.MeterStart - stop.Message.MeterStop is >= 0 and <= IdleWh,
            $"The first session ends at {Say.Wh(stop.Message.MeterStop)}, and the second begins at {Say.Wh(start.Message.MeterStart)}.");

        var last = await trial.Driver.StopRemotelyAsync(second);
        return $"Both sessions can be rebuilt, with {Say.Wh(Rebuild(trial, first, stop))} and {Say.Wh(Rebuild(trial, second, last))}.";
    }

    /// <summary>How far the charger's clock is behind ours.</summary>
    private static TimeSpan SkewOf(Session session) => session.Start.At - (session.Start.Message.Timestamp.Moment ?? session.Start.At);

    /// <summary>Gives the energy of a session whose readings leave no gap from its start to its stop.</summary>
    private static decimal Rebuild(Trial trial, Session session, Heard<StopTransactionRequest> stop)
    {
        var readings = trial.Meter.Of(session);
        trial.Meter.RequireRegular(session, readings);
        var longest = 2 * trial.Meter.Interval + Pace.Tolerance(trial.Meter.Interval);
        Require(
            readings is [var first, ..] && first.At - session.Start.Message.Timestamp.Moment <= longest
                && stop.Message.Timestamp.Moment - readings[^1].At <= longest,
            $"Readings of transaction {session.Id} are missing.");
        return trial.Meter.RequireRegister(session, readings, stop.Message);
    }

    /// <summary>Waits until the charger has caught up, and gives how many messages it had queued.</summary>
    private static async Task<int> RequireBacklogAsync(Trial trial, Outage outage, params Session[] sessions)
    {
        var (back, interval) = (outage.Until - SkewOf(sessions[0]), trial.Meter.Interval);
        bool HasCaughtUp() => trial.Meter.Of(sessions[^1], outage.Mark).Count(reading => reading.At >= back) >= 2;
        trial.Subject = "MeterValues";
        var hasCaughtUp = await trial.UntilAsync(HasCaughtUp, trial.Pace.Vehicle + 2 * interval);

        // One that was on its way when the link was cut may come twice.
        var messages = trial.Transcript.Since(outage.Mark)
            .Select(entry => (entry.At, entry.Action, Made: TimeOf(entry.Exchange?.Request))).Where(one => one.Made is not null)
            .DistinctBy(one => (one.Action, one.Made)).ToList();
        Require(messages.Zip(messages.Skip(1)).All(pair => pair.First.Made <= pair.Second.Made),
            "The queued messages have come out of order.");
        var queued = messages.FindAll(one => one.Made < back && one.At >= outage.Until);
        Require(queued is not [], "Nothing from the time without a link has come.");
        var took = queued[^1].At - outage.Until;
        Require(took <= Pace.AtOnce + queued.Count * PerMessage,
            $"It took {Say.Seconds(took)} to send its {queued.Count} queued messages.");
        Require(hasCaughtUp, "Its readings have not caught up with the present.");
        return queued.Count;
    }

    private static DateTimeOffset? TimeOf(object? message) => message switch
    {
        StartTransactionRequest start => start.Timestamp.Moment,
        StopTransactionRequest stop => stop.Timestamp.Moment,
        MeterValuesRequest { TransactionId: not null, MeterValue: [.., var last] } => last.Timestamp.Moment,
        _ => null,
    };
}
