namespace Trifase.Acceptance.Trials;

/// <summary>What the charger has said of its connectors.</summary>
internal sealed class Connectors(Trial trial)
{
    /// <summary>Null if it has not said.</summary>
    public ChargePointStatus? StatusOf(int connector) =>
        trial.Heard<StatusNotificationRequest>(0).FindLast(heard => heard.Message.ConnectorId == connector)?.Message.Status;

    public bool Is(int connector, params ChargePointStatus[] statuses) => StatusOf(connector) is { } status && statuses.Contains(status);

    public bool HasReported(int since, int connector, ChargePointStatus status) =>
        trial.Heard<StatusNotificationRequest>(since)
            .Exists(heard => heard.Message.ConnectorId == connector && heard.Message.Status == status);

    public int? FirstInUse() => trial.Heard<StatusNotificationRequest>(0).Select(heard => heard.Message.ConnectorId ?? 0).Distinct()
        .Where(connector => Is(connector, ChargePointStatus.Charging, ChargePointStatus.SuspendedEV, ChargePointStatus.SuspendedEVSE))
        .Cast<int?>().FirstOrDefault();

    public List<Session> OpenSessions(int since) =>
        [.. trial.Heard<StartTransactionRequest>(since).Select(start => new Session(start)).DistinctBy(session => session.Id)
            .Where(session => session.StopIn(trial) is null)];

    public async Task TryRefreshAsync()
    {
        var answer = await trial.TryCallAsync(new TriggerMessageRequest { RequestedMessage = MessageTrigger.StatusNotification });
        if (answer?.Status == TriggerMessageStatus.Accepted)
            await trial.Link.SettleAsync();
    }

    public Task<Heard<StatusNotificationRequest>> ExpectAsync(int since, params ChargePointStatus[] statuses) =>
        trial.ExpectAsync<StatusNotificationRequest>(
            since, trial.Pace.Reaction, status => status.ConnectorId == 1 && statuses.Contains(status.Status), statuses[0]);

    /// <summary>A test begins at a connector that is in service, and empty if there is somebody to empty it.</summary>
    public async Task ReadyAsync(int connector = 1, bool mustBeEmpty = false)
    {
        bool IsEmpty() => StatusOf(connector) is null || Is(connector, ChargePointStatus.Available);
        bool HasVehicle() => Is(connector, ChargePointStatus.Preparing, ChargePointStatus.Finishing);

        // A start that has found no vehicle keeps the connector until the charger's own time for it is over.
        var patience = trial.Sitting.WithoutVehicle.Contains(connector) ? trial.Pace.Return : trial.Pace.Quiet;
        await trial.UntilAsync(() => IsEmpty() || (trial.IsAttended && HasVehicle()), patience);
        if (trial.IsAttended && HasVehicle())
        {
            await trial.Person.AskAsync(Driver.Unplugging(connector), IsEmpty);
            await trial.UntilAsync(IsEmpty, trial.Pace.Reaction);
        }

        if (!IsEmpty() && (mustBeEmpty || !HasVehicle()))
            throw TestEnded.Skip($"Connector {connector} is {Say.Brief($"{StatusOf(connector)}")}, and the test needs it Available.");
    }
}
