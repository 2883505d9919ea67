using static Trifase.Acceptance.Trials.Trial;

namespace Trifase.Acceptance.Plans;

/// <summary>The station as a whole: its boot, its link and its availability.</summary>
internal static class StationTests
{
    private static readonly TimeSpan RestartTakes = TimeSpan.FromSeconds(10);

    public static async Task<string> BootAsync(Trial trial)
    {
        var boot = await BootWithShortIntervalAsync(trial);
        trial.Subject = "BootNotification";
        Require(
            !string.IsNullOrWhiteSpace(boot.Message.ChargePointVendor) && !string.IsNullOrWhiteSpace(boot.Message.ChargePointModel),
            "The boot lacks the vendor or the model.");
        await RequireHeartbeatsAsync(trial, boot.Index, trial.Pace.Heartbeat, count: 3);
        return $"It has booted as '{Say.Brief(boot.Message.ChargePointVendor)} {Say.Brief(boot.Message.ChargePointModel)}', "
            + $"and sends a heartbeat every {Say.Seconds(trial.Pace.Heartbeat)}.";
    }

    public static async Task<string> ResetAsync(Trial trial)
    {
        var began = trial.Now;
        var boot = await trial.Link.RebootAsync(ResetType.Hard);
        return $"It has dropped the connection, and booted {Say.Seconds(boot.At - began)} after the reset.";
    }

    public static async Task<string> InoperativeAsync(Trial trial)
    {
        var heard = await TakeOutOfServiceAsync(trial);
        Require(heard.Message.ErrorCode == ChargePointErrorCode.NoError,
            $"It reports the error {Say.Brief(heard.Message.ErrorCode.Text)}, and not NoError.");
        Require(!string.IsNullOrWhiteSpace(heard.Message.Info), "The status has no info.");
        trial.RequireTimely(heard, heard.Message.Timestamp);

        var (mark, tag) = (trial.Mark, trial.Driver.MadeUp(0).Tag);
        trial.Answers.Accept(tag);
        var answer = await trial.TryCallAsync(new RemoteStartTransactionRequest { ConnectorId = 1, IdTag = tag });
        var hasStarted = answer?.Status == RemoteStartStopStatus.Accepted
            && await trial.WaitForAsync<StartTransactionRequest>(mark, trial.Pace.Quiet) is not null;
        trial.Subject = "ChangeAvailability";
        Require(!hasStarted, "It has started a session while it was inoperative.");
        return $"It reports Unavailable with NoError, a timestamp and the info '{Say.Brief(heard.Message.Info)}'.";
    }

    public static async Task<string> TriggerAsync(Trial trial)
    {
        await trial.Link.SettleAsync();
        var mark = trial.Mark;
        var answer = await trial.CallAsync(
            new TriggerMessageRequest { RequestedMessage = MessageTrigger.StatusNotification, ConnectorId = 1 });
        trial.RequireStatus(answer.Status, TriggerMessageStatus.Accepted);
        var answered = trial.Transcript.Since(mark).Find(entry => entry is { Kind: Happening.Result, Action: "TriggerMessage" })?.Index
            ?? mark;
        static bool IsOfConnector(StatusNotificationRequest status) => status.ConnectorId == 1;
        await trial.ExpectAsync<StatusNotificationRequest>(mark, trial.Pace.Reaction, IsOfConnector);
        var after = await trial.WaitForAsync<StatusNotificationRequest>(answered, trial.Pace.Quiet, IsOfConnector);
        Require(after is not null, "It has sent the status before it answered the trigger.");
        return $"It has accepted the trigger, and then reported {Say.Brief(after.Message.Status.Text)}.";
    }

    public static async Task<string> ReconnectAsync(Trial trial)
    {
        await trial.Sitting.Server.GoAwayAsync(saysGoodbye: true);
        await trial.PauseAsync(RestartTakes);
        var (mark, back) = (trial.Mark, trial.Now);
        trial.Sitting.Server.ComeBack();
        var connected = await trial.Link.ReturnAsync(mark, Pace.Promptly);

        // Even an error shows that somebody is listening.
        await trial.TryCallAsync(new GetConfigurationRequest { Key = [Settings.Heartbeat] });
        Require(
            trial.Transcript.Since(mark).Exists(entry => entry.Evidence.From == EvidenceSource.Charger),
            "It has connected again, and neither speaks nor answers.");
        return $"It has connected again {Say.Seconds(connected - back)} after the server was back.";
    }

    public static async Task<Heard<StatusNotificationRequest>> TakeOutOfServiceAsync(Trial trial)
    {
        await trial.Connectors.ReadyAsync();
        await trial.UndoWithAsync(
            new ChangeAvailabilityRequest { ConnectorId = 1, Type = AvailabilityType.Operative },
            "Connector 1 could not be put back in service.");
        var mark = trial.Mark;
        var answer = await trial.CallAsync(new ChangeAvailabilityRequest { ConnectorId = 1, Type = AvailabilityType.Inoperative });
        trial.RequireStatus(answer.Status, ChangeAvailabilityStatus.Accepted);
        return await trial.Connectors.ExpectAsync(mark, ChargePointStatus.Unavailable);
    }

    /// <summary>OCPP lets any other message stand for a heartbeat, so one is late only by the silence before it.</summary>
    public static async Task RequireHeartbeatsAsync(Trial trial, int since, TimeSpan interval, int count)
    {
        Heard<HeartbeatRequest>? before = null;
        for (var beat = 0; beat < count; beat++)
        {
            var next = await trial.ExpectAsync<HeartbeatRequest>((before?.Index ?? since) + 1, 2 * interval + trial.Pace.Quiet);
            var last = trial.Transcript.Since(0)
                .FindLast(entry => entry.Index < next.Index && entry.Evidence.From == EvidenceSource.Charger)!;
            Require(
                before is null || (next.At - before.At >= interval - Pace.Tolerance(interval)
                    && next.At - last.At <= interval + Pace.Tolerance(interval)),
                $"Two heartbeats lie {Say.Seconds(next.At - (before ?? next).At)} apart, and not {Say.Seconds(interval)}.");
            before = next;
        }
    }

    /// <summary>The boot with which it has come, if nothing has been changed since, or else a new one.</summary>
    private static async Task<Heard<BootNotificationRequest>> BootWithShortIntervalAsync(Trial trial)
    {
        if (trial.Heard<BootNotificationRequest>(0) is [.., { Response: BootNotificationResponse answer } own]
            && answer.Interval == trial.Pace.Heartbeat.TotalSeconds
            && !trial.Transcript.Since(own.Index).Exists(entry => entry.Action == "ChangeConfiguration"))
        {
            return own;
        }

        await trial.Settings.RememberAsync(Settings.Heartbeat, $"{(int)trial.Sitting.Heartbeat.TotalSeconds}");
        trial.Answers.BootInterval = trial.Pace.Heartbeat;
        return await trial.Link.TryTriggerBootAsync() ?? await trial.Link.RebootAsync(ResetType.Soft);
    }
}
