using static Trifase.Acceptance.Trials.Trial;

namespace Trifase.Acceptance.Plans;

/// <summary>What the tender does not ask for, and a buyer wants to know.</summary>
internal static class ExtraTests
{
    private const decimal TwinWatts = 120_000;

    /// <summary>63 A on three phases, with room for a high voltage.</summary>
    private const decimal MostAcWatts = 46_000;

    public static async Task<string> UnlockAsync(Trial trial)
    {
        var session = await trial.Driver.StartAsync(await trial.Driver.CardAsync());
        var mark = trial.Mark;
        var answer = await trial.CallAsync(new UnlockConnectorRequest { ConnectorId = 1 });
        if (answer.Status == UnlockConnectorStatus.NotSupported)
            throw TestEnded.Skip("It answers NotSupported, as a charger with a fixed cable does.");
        trial.RequireStatus(answer.Status, UnlockConnectorStatus.Unlocked);
        await trial.Driver.ExpectStopAsync(session, mark, trial.Pace.Reaction);
        return "It has ended the session, and reports the connector unlocked.";
    }

    /// <summary>A cache shows only by what the charger no longer asks.</summary>
    public static async Task<string> ClearCacheAsync(Trial trial)
    {
        async Task ClearAsync() => trial.RequireStatus((await trial.CallAsync(new ClearCacheRequest())).Status, ClearCacheStatus.Accepted);
        async Task<bool> AsksAsync()
        {
            var (mark, tag) = (trial.Mark, trial.Driver.MadeUp(2).Tag);
            await trial.Driver.StopRemotelyAsync(await trial.Driver.StartRemotelyAsync(tag));
            return trial.Heard<AuthorizeRequest>(mark) is not [];
        }

        await trial.Connectors.ReadyAsync();
        if (await trial.Settings.GetAsync(Settings.Cache) is null)
            throw TestEnded.Skip("It has no cache.");
        var canShow = await trial.Settings.PreferAsync(
            (Settings.Cache, "true"), (Settings.PreAuthorize, "true"), (Settings.AuthorizeRemote, "true"));
        await trial.UndoWithAsync(new ClearCacheRequest(), "A tag of the tests may still be in its cache.");
        await ClearAsync();
        if (!canShow || !await AsksAsync() || await AsksAsync())
            throw TestEnded.Skip("It accepts ClearCache, but does not use its cache in a way that would show the effect.");
        await ClearAsync();
        var asksAgain = await AsksAsync();
        trial.Subject = "ClearCache";
        Require(asksAgain, "It has accepted ClearCache, and still knows the tag.");
        return "It knew a tag from its cache, and has asked about it again once that was cleared.";
    }

    public static async Task<string> DataTransferAsync(Trial trial)
    {
        var answer = await trial.CallAsync(new DataTransferRequest { VendorId = "invalid.trifase.acceptance", MessageId = "Probe" });
        trial.RequireStatus(answer.Status, DataTransferStatus.UnknownVendorId);
        return "It answers UnknownVendorId to a vendor that it cannot know.";
    }

    public static async Task<string> SharingAsync(Trial trial)
    {
        var notTwin = TestEnded.Skip("It is no twin DC charger.");
        if (!int.TryParse(await trial.Settings.GetAsync("NumberOfConnectors"), out var connectors) || connectors < 2)
            throw notTwin;

        await trial.Meter.PrepareAsync();
        var first = await trial.Driver.StartRemotelyAsync(trial.Driver.MadeUp(0).Tag);
        if (await trial.Meter.SteadyWattsAsync(first) <= MostAcWatts)
            throw notTwin;
        await trial.Meter.ExpectWattsAsync(first, 0, TwinWatts);

        var second = await trial.Driver.StartRemotelyAsync(trial.Driver.MadeUp(1).Tag, connector: 2);
        await trial.Meter.ExpectWattsAsync(second, 0, TwinWatts / 2);
        await trial.Meter.ExpectWattsAsync(first, second.Start.Index, TwinWatts / 2);
        var stop = await trial.Driver.StopRemotelyAsync(second);
        await trial.Meter.ExpectWattsAsync(first, stop.Index, TwinWatts);
        await trial.Driver.UnplugAsync(2);
        return $"It gives one vehicle {Say.Kw(TwinWatts)}, two {Say.Kw(TwinWatts / 2)} each, and the one that stays all again.";
    }
}
