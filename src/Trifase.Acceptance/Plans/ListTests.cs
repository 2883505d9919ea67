using static Trifase.Acceptance.Trials.Trial;

namespace Trifase.Acceptance.Plans;

/// <summary>The local list. OCPP has no way to read one, so that which the charger came with cannot be put back.</summary>
internal static class ListTests
{
    public static async Task<string> VersionsAsync(Trial trial)
    {
        var (one, other) = (trial.Driver.MadeUp(0).Tag, trial.Driver.MadeUp(1).Tag);
        await trial.Settings.PreferAsync((Settings.List, "true"));
        await SendAsync(trial, UpdateType.Full, [(one, true)]);
        var version = await SendAsync(trial, UpdateType.Differential, [(other, true), (one, null)]);

        foreach (var stale in new[] { version, version - 1 })
        {
            var answer = await trial.CallAsync(RequestOf(UpdateType.Differential, stale, [(one, true)]));
            Require(
                answer.Status == SendLocalListStatus.VersionMismatch,
                $"At version {version}, a differential update of version {stale} was answered with "
                    + $"{Say.Brief(answer.Status.Text)}, and not with VersionMismatch.");
            await RequireVersionAsync(trial, version);
        }

        return $"It has taken a full and a differential list, refused two stale ones, and reports version {version}.";
    }

    /// <summary>The same tag goes through every state, so that the last shows the reader to have worked in the others.</summary>
    public static async Task<string> OfflineAsync(Trial trial)
    {
        var card = await trial.Driver.CardAsync();
        var filler = (trial.Driver.MadeUp(1).Tag, (bool?)true);
        await PrepareAsync(trial);

        // Were it refused once the link is back, a session that should never have begun would end before it is seen.
        trial.Answers.Accept(card.Tag);
        await SendAsync(trial, UpdateType.Full, [(card.Tag, false), filler]);
        await RequireRefusedAsync(trial, card, "Offline, it has charged for a tag that its list blocks.");
        await SendAsync(trial, UpdateType.Differential, [(card.Tag, true)]);
        await SendAsync(trial, UpdateType.Differential, [(card.Tag, null)]);
        await RequireRefusedAsync(trial, card, "Offline, it has charged for a tag that is not in its list.");
        await SendAsync(trial, UpdateType.Differential, [(card.Tag, true)]);
        await SendAsync(trial, UpdateType.Full, [filler]);
        await RequireRefusedAsync(trial, card, "Offline, it has charged for a tag that a full update has taken out of its list.");

        await SendAsync(trial, UpdateType.Differential, [(card.Tag, true)]);
        var outage = await trial.Link.CutAsync(async () =>
        {
            await trial.Driver.PresentAsync(card, isShown: null);
            await trial.PauseAsync(2 * trial.Pace.Quiet);
        });
        var start = await trial.WaitForAsync<StartTransactionRequest>(outage.Mark, trial.Pace.Vehicle);
        Require(
            start is not null && !trial.Heard<AuthorizeRequest>(outage.Mark).Exists(asked => asked.Index < start.Index),
            "Offline, it has not charged for a tag that its list accepts.");
        await trial.Meter.RequireChargingAsync(await trial.Driver.AdoptAsync(start, card.Tag, 1));
        return "Offline, it has refused a blocked tag and an unlisted one, and charged for an accepted one.";
    }

    public static async Task<string> OnlineAsync(Trial trial)
    {
        var card = await trial.Driver.CardAsync();
        await PrepareAsync(trial);
        await SendAsync(trial, UpdateType.Full, [(card.Tag, false)]);
        trial.Answers.Accept(card.Tag);
        var mark = trial.Mark;
        await trial.Driver.PresentAsync(card, () => trial.Heard<AuthorizeRequest>(mark) is not []);
        await trial.ExpectAsync<AuthorizeRequest>(mark, trial.Pace.Reaction, asked => card.Is(asked.IdTag), card.Tag);
        var start = await trial.ExpectAsync<StartTransactionRequest>(mark, trial.Pace.Vehicle);
        await trial.Meter.RequireChargingAsync(await trial.Driver.AdoptAsync(start, card.Tag, 1));
        return "It has asked the server about a tag that its list blocks, and charged.";
    }

    /// <summary>The tender's settings. A charger need not have a cache, or a way to let unknown tags in.</summary>
    public static async Task PrepareAsync(Trial trial)
    {
        await trial.Settings.PreferAsync((Settings.Cache, "false"), (Settings.UnknownOffline, "false"), (Settings.AuthorizeRemote, "true"));
        await trial.Settings.SetAsync(
            (Settings.PreAuthorize, "false"), (Settings.List, "true"), (Settings.AuthorizeOffline, "true"),
            (Settings.StopOnInvalid, "true"),
            (Settings.ConnectionTimeout, "60"));
    }

    /// <summary>As the next version, which it gives.</summary>
    /// <param name="entries">Whether each tag is accepted. Null takes it out.</param>
    public static async Task<int> SendAsync(Trial trial, UpdateType type, (string Tag, bool? IsAccepted)[] entries)
    {
        var present = (await trial.CallAsync(new GetLocalListVersionRequest())).ListVersion;
        Require(present >= 0, "It says that it has no local list.");
        if (present > 0 && type == UpdateType.Full && !trial.Transcript.Since(0).Exists(entry => entry.Action == "SendLocalList"))
        {
            var lost = $"Its local list of version {present} was emptied, and has to be sent again.";
            await trial.Sitting.ChangeAsync(run => run with { LeftChanged = [.. run.LeftChanged.Union([lost])] });
        }

        // Some chargers refuse version 0, although it is what an empty list reports.
        await trial.UndoWithAsync(
            RequestOf(UpdateType.Full, 0, []), "The tests' tags are still in its local list.", RequestOf(UpdateType.Full, 1, []));
        var version = present < int.MaxValue - 10 ? present + 1 : 1;
        trial.RequireStatus((await trial.CallAsync(RequestOf(type, version, entries))).Status, SendLocalListStatus.Accepted);
        await RequireVersionAsync(trial, version);
        return version;
    }

    private static SendLocalListRequest RequestOf(UpdateType type, int version, (string Tag, bool? IsAccepted)[] entries) => new()
    {
        UpdateType = type,
        ListVersion = version,
        LocalAuthorizationList = [.. entries.Select(entry => new AuthorizationData
        {
            IdTag = entry.Tag,
            IdTagInfo = entry.IsAccepted is { } isGood
                ? new() { Status = isGood ? AuthorizationStatus.Accepted : AuthorizationStatus.Blocked }
                : null,
        })],
    };

    private static async Task RequireVersionAsync(Trial trial, int wanted)
    {
        var reported = (await trial.CallAsync(new GetLocalListVersionRequest())).ListVersion;
        Require(reported == wanted, $"It reports version {reported} of its list, and not {wanted}.");
    }

    private static async Task RequireRefusedAsync(Trial trial, Card card, string otherwise)
    {
        var outage = await trial.Link.CutAsync(async () =>
        {
            await trial.Driver.PresentAsync(card, isShown: null);
            await trial.PauseAsync(trial.Pace.Quiet);

            // A bus that stayed would be asked about as soon as the link is back.
            await trial.Driver.UnplugAsync();
        });
        Require(await trial.WaitForAsync<StartTransactionRequest>(outage.Mark, Pace.AtOnce) is null, otherwise);
    }
}
