using static Trifase.Acceptance.Trials.Trial;

namespace Trifase.Acceptance.Plans;

/// <summary>Sessions while the server is there.</summary>
internal static class SessionTests
{
    public static async Task<string> AuthorisesAsync(Trial trial)
    {
        var (stranger, card) = (await trial.Driver.CardAsync(1), await trial.Driver.CardAsync());
        await trial.Meter.PrepareAsync();
        if (trial.IsAttended)
            await RefusesAsync(trial, stranger);

        var mark = trial.Mark;
        var session = await trial.Driver.StartAsync(card);
        trial.RequireTimely(session.Start, session.Start.Message.Timestamp);
        Require(
            !trial.IsAttended
                || trial.Heard<AuthorizeRequest>(mark).Exists(asked => card.Is(asked.Message.IdTag) && asked.Index < session.Start.Index),
            "It has started without asking the server about the tag.");
        await trial.Meter.RequireChargingAsync(session);
        await trial.Meter.SteadyWattsAsync(session);
        trial.Meter.RequireRegular(session, await trial.Meter.TakeLiveAsync(session, 3));
        await trial.Meter.UntilRegisterCanBeJudgedAsync(session);
        var readings = trial.Meter.Of(session);

        var stop = await trial.Driver.StopAsync(session, card);
        trial.RequireTimely(stop, stop.Message.Timestamp);
        Require(
            !trial.IsAttended || trial.IsBus || (stop.Message.Reason ?? Reason.Local) == Reason.Local,
            $"The stop gives the reason {Say.Brief($"{stop.Message.Reason}")}, and not {Reason.Local}.");
        Require(!trial.IsAttended || stop.Message.IdTag is null or "" || card.Is(stop.Message.IdTag),
            $"The stop names the tag '{Say.Brief(stop.Message.IdTag)}', and not '{card.Tag}'.");
        var energy = trial.Meter.RequireRegister(session, readings, stop.Message);
        if (session.Start.Message.MeterStart == 0)
            await RequireLifetimeRegisterAsync(trial, card, stop.Message);
        return $"It has refused the one tag, and charged {Say.Wh(energy)} for the other, "
            + $"with a reading every {Say.Seconds(trial.Meter.Interval)}.";
    }

    public static async Task<string> RemoteAsync(Trial trial)
    {
        // Whatever takes a tag for a number loses the zero; whatever normalises one loses the letter case or the marks.
        string[] tags = trial.IsBus ? ["0A1B2C3D", "VID:02aBcDeF0102"] : ["0A1B2C3D", "Test-tag_No.3"];
        await trial.Connectors.ReadyAsync();
        var mustNotAsk = await trial.Settings.PreferAsync((Settings.AuthorizeRemote, "false"));
        foreach (var tag in tags)
        {
            var session = await trial.Driver.StartRemotelyAsync(tag, isSubject: true);
            Require(session.Tag == tag, $"The start names the tag '{session.Tag}', and not '{tag}'.");
            if (tag == tags[0])
                await RejectsOtherStopAsync(trial, session);
            await trial.Driver.StopRemotelyAsync(session);
        }

        if (mustNotAsk && trial.Heard<AuthorizeRequest>(trial.Begin).Exists(asked => tags.Contains(asked.Message.IdTag)))
            trial.Note($"It has asked about the tag although {Settings.AuthorizeRemote} is off.");
        return $"It has started for '{tags[0]}' and '{tags[1]}', rejected the stop of another transaction, and stopped the right ones.";
    }

    public static async Task RequireNoSessionAsync(Trial trial, int since, string otherwise) => Require(
        await trial.WaitForAsync<StartTransactionRequest>(since, trial.Pace.Quiet) is null
            && !trial.Connectors.HasReported(since, 1, ChargePointStatus.Charging),
        otherwise);

    private static async Task RefusesAsync(Trial trial, Card card)
    {
        var mark = trial.Mark;
        trial.Answers.Refuse(card.Tag);
        await trial.Driver.PresentAsync(card, () => trial.Heard<AuthorizeRequest>(mark) is not []);
        await trial.ExpectAsync<AuthorizeRequest>(mark, trial.Pace.Reaction, asked => card.Is(asked.IdTag), card.Tag);
        await RequireNoSessionAsync(trial, mark, "It has started a session for a tag that the server refused.");
    }

    private static async Task RejectsOtherStopAsync(Trial trial, Session session)
    {
        var mark = trial.Mark;
        var answer = await trial.CallAsync(new RemoteStopTransactionRequest { TransactionId = session.Id + 1000 });
        Require(answer.Status == RemoteStartStopStatus.Rejected, "It has accepted a remote stop for another transaction.");
        Require(
            !await trial.UntilAsync(() => trial.Heard<StopTransactionRequest>(mark) is not [], trial.Pace.Quiet),
            "It has rejected a remote stop for another transaction, and stopped all the same.");
    }

    /// <summary>A new meter and one that begins anew with each session look the same until the second.</summary>
    private static async Task RequireLifetimeRegisterAsync(Trial trial, Card card, StopTransactionRequest stop)
    {
        await trial.Driver.UnplugAsync();
        var next = (await trial.Driver.StartAsync(card)).Start.Message;
        Require(
            next.MeterStart >= stop.MeterStop,
            $"The register is no lifetime one: a session has ended at {Say.Wh(stop.MeterStop)}, "
                + $"and the next begins at {Say.Wh(next.MeterStart)}.");
    }
}
