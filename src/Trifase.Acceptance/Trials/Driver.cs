namespace Trifase.Acceptance.Trials;

/// <summary>A card of the person's, a vehicle that is its own tag, or a tag for a remote start.</summary>
/// <param name="Number">0 or 1.</param>
internal sealed record Card(int Number, string Tag)
{
    public bool Is(string? tag) => Tag.Equals(tag, StringComparison.OrdinalIgnoreCase);
}

/// <summary>Starts and ends sessions as a driver would: with a card, by bringing a bus, or remotely where nobody is there.</summary>
internal sealed class Driver(Trial trial)
{
    /// <summary>The next step must not overtake the charger's taking in of our answer.</summary>
    private static readonly TimeSpan Breath = TimeSpan.FromSeconds(1);

    private readonly HashSet<int> plugged = [];

    public static Instruction Unplugging(int connector) =>
        new(Deed.Unplug, $"Disconnect the vehicle from connector {connector}.", connector);

    /// <summary>A tag that no card and no vehicle has.</summary>
    public Card MadeUp(int number) => new(number, trial.IsBus ? $"0200ACCE000{number + 1}" : $"ACCE000{number + 1}");

    /// <summary>
    /// Empties the connector, and has the charger ask us about every card. One that is not known yet is learnt by refusing it once.
    /// A depot may have only one bus at hand, which then is the second as well.
    /// </summary>
    public async Task<Card> CardAsync(int number = 0)
    {
        await trial.Connectors.ReadyAsync();
        if (!trial.IsAttended)
            return MadeUp(number);

        await trial.Settings.PreferAsync((Settings.Cache, "false"), (Settings.PreAuthorize, "false"));
        while (trial.Sitting.Run.Cards.Count <= (trial.IsBus ? 0 : number))
            await LearnAsync(trial.Sitting.Run.Cards.Count);
        var held = Math.Min(number, trial.Sitting.Run.Cards.Count - 1);
        trial.Answers.Refuse(trial.Sitting.Run.Cards[held]);
        return new(held, trial.Sitting.Run.Cards[held]);
    }

    /// <param name="isShown">Null where no message will show it.</param>
    public async Task PresentAsync(Card card, Func<bool>? isShown)
    {
        if (trial.IsBus)
        {
            await UnplugAsync();
            await PlugInAsync(1, card.Number, isShown);
            return;
        }

        await PlugInAsync();
        await ShowAsync(card, isShown);
    }

    /// <summary>By its card; a bus leaves.</summary>
    public Task EndAsync(Card card, Func<bool>? isShown) => trial.IsBus ? UnplugAsync() : ShowAsync(card, isShown);

    public async Task UnplugAsync(int connector = 1)
    {
        if (plugged.Remove(connector))
            await trial.Person.AskAsync(Unplugging(connector), Reported(connector, ChargePointStatus.Available));
    }

    /// <summary>By the card where there is a person, and otherwise remotely.</summary>
    public async Task<Session> StartAsync(Card card, string? parent = null)
    {
        if (!trial.IsAttended)
        {
            trial.Note("The session was started remotely.");
            return await StartRemotelyAsync(card.Tag, parent: parent);
        }

        trial.Answers.Accept(card.Tag, parent);
        var mark = trial.Mark;
        await PresentAsync(card, () => trial.Heard<StartTransactionRequest>(mark) is not []);
        return await AdoptAsync(await trial.ExpectAsync<StartTransactionRequest>(mark, trial.Pace.Vehicle), card.Tag, 1);
    }

    /// <param name="isSubject">The test is about remote starts, and does not only need a session.</param>
    public async Task<Session> StartRemotelyAsync(string tag, int connector = 1, string? parent = null, bool isSubject = false)
    {
        var noVehicle = TestEnded.Skip($"No vehicle is connected to connector {connector}.");
        if (trial.Sitting.WithoutVehicle.Contains(connector))
            throw noVehicle;

        var isReserved = parent is not null;
        await UnplugAsync(connector);
        if (!isReserved)
            await trial.Connectors.ReadyAsync(connector);
        if (trial.IsAttended && !trial.IsBus)
            await PlugInAsync(connector);

        var (mark, before) = (trial.Mark, trial.Connectors.StatusOf(connector));
        trial.Answers.Accept(tag, parent);
        var answer = await trial.CallAsync(new RemoteStartTransactionRequest { ConnectorId = connector, IdTag = tag });
        var mayBeEmpty = !trial.IsAttended && before != ChargePointStatus.Preparing;
        if (answer.Status == RemoteStartStopStatus.Rejected && before == ChargePointStatus.Finishing)
            throw TestEnded.Skip($"The vehicle at connector {connector} has to be connected anew for another session.");
        if (answer.Status == RemoteStartStopStatus.Rejected && mayBeEmpty && !trial.Sitting.TakesStartFirst)
        {
            const string Rejects = "It rejects a remote start at an empty connector. Connect a vehicle, and repeat the test.";
            throw isSubject ? TestEnded.Fail(Rejects) : TestEnded.Skip(Rejects);
        }

        trial.RequireStatus(answer.Status, RemoteStartStopStatus.Accepted);
        trial.Sitting.TakesStartFirst |= mayBeEmpty;

        // A bus that came first would start by its own address.
        if (trial.IsAttended && trial.IsBus)
            await PlugInAsync(connector, 0, () => trial.Heard<StartTransactionRequest>(mark) is not []);
        var start = await trial.WaitForAsync<StartTransactionRequest>(
            mark, trial.Pace.Vehicle, heard => heard.ConnectorId == connector || Answers.Resembles(heard.IdTag, tag));
        if (start is null && mayBeEmpty && trial.Connectors.HasReported(mark, connector, ChargePointStatus.Preparing))
        {
            trial.Sitting.WithoutVehicle.Add(connector);
            throw noVehicle;
        }

        Trial.Require(
            start is not null, $"It has accepted the remote start, and no session began within {Say.Seconds(trial.Pace.Vehicle)}.");
        return await AdoptAsync(start, tag, connector);
    }

    /// <summary>As it was started.</summary>
    public async Task<Heard<StopTransactionRequest>> StopAsync(Session session, Card card)
    {
        if (!trial.IsAttended)
            return await StopRemotelyAsync(session);
        var mark = trial.Mark;
        await EndAsync(card, () => trial.Heard<StopTransactionRequest>(mark) is not []);
        return await ExpectStopAsync(session, mark, trial.Pace.Vehicle);
    }

    public async Task<Heard<StopTransactionRequest>> StopRemotelyAsync(Session session)
    {
        var mark = trial.Mark;
        var answer = await trial.CallAsync(new RemoteStopTransactionRequest { TransactionId = session.Id });
        trial.RequireStatus(answer.Status, RemoteStartStopStatus.Accepted);
        return await ExpectStopAsync(session, mark, trial.Pace.Vehicle);
    }

    public async Task<Heard<StopTransactionRequest>> ExpectStopAsync(Session session, int since, TimeSpan within)
    {
        var stop = await trial.ExpectAsync<StopTransactionRequest>(since, within);
        Trial.Require(
            stop.Message.TransactionId == session.Id, $"The stop names transaction {stop.Message.TransactionId}, and not {session.Id}.");
        return stop;
    }

    /// <summary>Checks whose session it is, and sees to it that it will be ended.</summary>
    public async Task<Session> AdoptAsync(Heard<StartTransactionRequest> start, string tag, int connector)
    {
        var session = new Session(start);

        // A tag that stayed in its cache would go on starting sessions.
        await trial.UndoWithAsync(new ClearCacheRequest());
        await trial.UndoWithAsync(new RemoteStopTransactionRequest { TransactionId = session.Id });
        Trial.Require(tag.Equals(session.Tag, StringComparison.OrdinalIgnoreCase),
            $"The start names the tag '{Say.Brief(session.Tag)}', and not '{tag}'.");
        Trial.Require(session.Connector == connector, $"The start names connector {session.Connector}, and not {connector}.");
        await trial.PauseAsync(Breath);
        return session;
    }

    private async Task PlugInAsync(int connector = 1)
    {
        if (!plugged.Contains(connector))
            await PlugInAsync(connector, 0, Reported(connector, ChargePointStatus.Preparing));
    }

    private Task PlugInAsync(int connector, int vehicle, Func<bool>? isShown)
    {
        plugged.Add(connector);
        var text = vehicle == 0
            ? $"Connect the vehicle to connector {connector}."
            : $"Connect the second vehicle to connector {connector}.";
        return trial.Person.AskAsync(new(Deed.PlugIn, text, connector, vehicle), isShown);
    }

    private Task ShowAsync(Card card, Func<bool>? isShown) =>
        trial.Person.AskAsync(new(Deed.PresentCard, $"Present card {"AB"[card.Number]} ({card.Tag}).", Card: card.Number), isShown);

    /// <summary>Null while no message can come, or where the connector keeps its status whatever is done there.</summary>
    private Func<bool>? Reported(int connector, ChargePointStatus status) =>
        trial.Sitting.Server.IsReachable && !trial.Connectors.Is(connector, ChargePointStatus.Reserved, status)
            ? () => trial.Connectors.Is(connector, status)
            : null;

    private async Task LearnAsync(int number)
    {
        var (mark, known) = (trial.Mark, trial.Sitting.Run.Cards);
        string? NewTag() => trial.Heard<AuthorizeRequest>(mark).Select(asked => asked.Message.IdTag)
            .Concat(trial.Heard<StartTransactionRequest>(mark).Select(start => start.Message.IdTag))
            .FirstOrDefault(tag => !known.Contains(tag, StringComparer.OrdinalIgnoreCase));

        trial.Answers.ExpectsAnyTag = true;
        if (trial.IsBus)
        {
            await PlugInAsync(1, 0, () => NewTag() is not null);
        }
        else
        {
            await PlugInAsync();
            var text = number == 0 ? "Present any card. It will be refused, and is card A from now on."
                : "Present a second card. It will be refused, and is card B from now on.";
            await trial.Person.AskAsync(new(Deed.PresentCard, text, Card: number), () => NewTag() is not null);
        }

        trial.Subject = "Authorize";
        Trial.Require(
            await trial.UntilAsync(() => NewTag() is not null, trial.Pace.Reaction), "It has not asked the server about a new tag.");
        var learnt = NewTag()!;
        trial.Answers.ExpectsAnyTag = false;
        Trial.Require(learnt.Length is > 0 and <= 20, $"The tag '{Say.Brief(learnt)}' does not have 1 to 20 characters.");
        await trial.Sitting.ChangeAsync(run => run with { Cards = [.. known, learnt] });
        await trial.PauseAsync(Breath);
        await UnplugAsync();
    }
}
