namespace Trifase.Acceptance.Trials;

/// <param name="Until">When the charger connected again.</param>
/// <param name="Mark">In the transcript, before the cut.</param>
internal sealed record Outage(DateTimeOffset From, DateTimeOffset Until, int Mark);

/// <summary>The charger's connection, as a test breaks it and waits for it.</summary>
internal sealed class Link(Trial trial)
{
    private static readonly TimeSpan Calm = TimeSpan.FromSeconds(1.5), TimeToNotice = TimeSpan.FromSeconds(2);

    private TestServer Server => trial.Sitting.Server;

    public ChargerLink Current => Server.Link ?? throw TestEnded.Fail("The charger has dropped the link.");

    /// <summary>Waits out the burst of messages that follows a connection or a boot.</summary>
    public async Task SettleAsync()
    {
        var (until, mark) = (trial.Now + trial.Pace.Reaction, trial.Mark);
        while (await trial.UntilAsync(() => trial.Mark > mark, Calm) && trial.Now < until)
            mark = trial.Mark;
    }

    public async Task<Outage> CutAsync(Func<Task> meanwhile)
    {
        var (from, mark) = (trial.Now, trial.Mark);
        await Server.GoAwayAsync(saysGoodbye: false);
        await trial.PauseAsync(TimeToNotice);
        await meanwhile();
        var cut = trial.Mark;
        Server.ComeBack();
        return new(from, await ReturnAsync(cut, trial.Pace.Return), mark);
    }

    /// <summary>Gives the moment at which it connected.</summary>
    public async Task<DateTimeOffset> ReturnAsync(int since, TimeSpan within)
    {
        Trial.Require(
            await trial.UntilAsync(() => Server.Link is not null && Find(since, Happening.Connected) is not null, within),
            $"The charger has not connected again within {Say.Seconds(within)}.");
        var connected = Find(since, Happening.Connected)!;
        await SettleAsync();
        return connected.At;
    }

    /// <summary>Null if the charger cannot be made to boot so.</summary>
    public async Task<Heard<BootNotificationRequest>?> TryTriggerBootAsync()
    {
        var mark = trial.Mark;
        var answer = await trial.TryCallAsync(new TriggerMessageRequest { RequestedMessage = MessageTrigger.BootNotification });
        if (answer?.Status != TriggerMessageStatus.Accepted)
            return null;
        var boot = await trial.WaitForAsync<BootNotificationRequest>(mark, trial.Pace.Reaction);
        await SettleAsync();
        return boot;
    }

    /// <summary>A hard reset must drop the connection, since nothing that has lost its memory could keep one.</summary>
    public async Task<Heard<BootNotificationRequest>> RebootAsync(ResetType type)
    {
        var mark = trial.Mark;
        trial.RequireStatus((await trial.CallAsync(new ResetRequest { Type = type })).Status, ResetStatus.Accepted);
        Trial.Require(
            await trial.UntilAsync(() => HasDropped(mark) || trial.Heard<BootNotificationRequest>(mark).Count > 0, trial.Pace.Vehicle)
                || await IsSilentAsync(),
            $"It has accepted the reset, and {Say.Seconds(trial.Pace.Vehicle)} later still runs as before.");

        if (trial.Heard<BootNotificationRequest>(mark) is [] || HasDropped(mark))
            await ReturnAsync(mark, trial.Pace.Reboot);
        var boot = await trial.ExpectAsync<BootNotificationRequest>(mark, trial.Pace.Reaction);
        Trial.Require(
            type == ResetType.Soft || Find(mark, Happening.Connected) is { } connected
                && trial.Heard<BootNotificationRequest>(connected.Index) is not [],
            "It has sent a boot over the same connection, so it has not restarted.");
        await SettleAsync();
        return boot;
    }

    public bool HasDropped(int since) => Find(since, Happening.Disconnected) is not null;

    private Entry? Find(int since, Happening kind) => trial.Transcript.Since(since).Find(entry => entry.Kind == kind);

    /// <summary>A charger that restarts may leave its socket open, and only fall silent.</summary>
    private async Task<bool> IsSilentAsync()
    {
        var mark = trial.Mark;
        await trial.TryCallAsync(new GetConfigurationRequest { Key = [Settings.Heartbeat] });
        trial.Subject = "Reset";
        return HasDropped(mark) || !trial.Transcript.Since(mark).Exists(entry => entry.Evidence.From == EvidenceSource.Charger);
    }
}
