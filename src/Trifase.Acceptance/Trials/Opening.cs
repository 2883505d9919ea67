namespace Trifase.Acceptance.Trials;

/// <summary>Before the first test: who the charger is, that nobody is charging, and what an earlier sitting has left changed.</summary>
internal sealed class Opening(Sitting sitting, Trial trial)
{
    private static readonly TimeSpan TimeToBoot = TimeSpan.FromSeconds(3);

    public async Task RunAsync(bool testsAnything)
    {
        var earlier = sitting.Run.Charger;
        await trial.UntilAsync(() => sitting.Charger is not null, TimeToBoot);
        await trial.Link.SettleAsync();
        var own = await ReadHeartbeatAsync();
        var hasBooted = sitting.Charger is not null;
        if (!hasBooted)
        {
            sitting.Server.Answers.BootInterval = own ?? sitting.Heartbeat;
            await trial.Link.TryTriggerBootAsync();
        }

        RequireSame(earlier);
        if (sitting.Run.ToRestore.Count > 0)
        {
            await new Restoration(sitting, trial).UndoAsync();
            await trial.Link.SettleAsync();
            await trial.UntilAsync(() => trial.Connectors.FirstInUse() is null, sitting.Pace.Reaction);
        }

        // A boot that was answered with the first test's interval has overwritten the charger's own.
        sitting.Heartbeat = await ReadHeartbeatAsync() is { } read && !(hasBooted && read == sitting.Pace.Heartbeat)
            ? read
            : sitting.Heartbeat;
        if (hasBooted && own is not null && sitting.Server.Answers.BootInterval != sitting.Heartbeat)
            await trial.Settings.RememberAsync(Settings.Heartbeat, $"{(int)sitting.Heartbeat.TotalSeconds}");
        if (!testsAnything)
            return;

        if (trial.Connectors.StatusOf(1) is null)
            await trial.Connectors.TryRefreshAsync();
        if (trial.Connectors.FirstInUse() is { } busy)
            throw TestEnded.Skip($"A session is running on connector {busy}. End it first.");

        // Verdicts of two sittings count together only for one firmware, so it has to be known.
        if (sitting.Charger is null && earlier is not null)
        {
            await trial.Link.RebootAsync(ResetType.Soft);
            RequireSame(earlier);
        }
    }

    private void RequireSame(ChargerIdentity? earlier)
    {
        if (earlier is null || sitting.Charger is not { } now || now with { Firmware = null } == earlier with { Firmware = null })
            return;
        sitting.IsOtherCharger = true;
        throw TestEnded.Skip($"This is not the charger of this run, which was '{earlier.Vendor} {earlier.Model} {earlier.Serial}'.");
    }

    private async Task<TimeSpan?> ReadHeartbeatAsync()
    {
        var answer = await trial.TryCallAsync(new GetConfigurationRequest { Key = [Settings.Heartbeat] });
        return int.TryParse(answer?.ConfigurationKey?.FirstOrDefault(one => one.Key == Settings.Heartbeat)?.Value, out var seconds)
            && seconds > 0
            ? TimeSpan.FromSeconds(seconds)
            : null;
    }
}
