using static Trifase.Acceptance.Trials.Trial;

namespace Trifase.Acceptance.Plans;

internal static class ReservationTests
{
    private const int Id = 2_000_000_001;
    private const string Parent = "ACCEPARENT";

    private static readonly TimeSpan Long = TimeSpan.FromMinutes(30), Short = TimeSpan.FromSeconds(15), Slack = TimeSpan.FromSeconds(3);

    public static async Task<string> AcceptsAsync(Trial trial)
    {
        await ReserveAsync(trial, trial.Driver.MadeUp(0), Long);
        return "It has accepted the reservation, and reports Reserved.";
    }

    public static async Task<string> KeepsOutAsync(Trial trial)
    {
        var other = await trial.Driver.CardAsync(1);
        await ReserveAsync(trial, trial.Driver.MadeUp(0), Long);

        // The server has nothing against the card, so only the reservation can keep it out.
        trial.Answers.Accept(other.Tag);
        var mark = trial.Mark;
        if (trial.IsAttended)
            await trial.Driver.PresentAsync(other, isShown: null);
        else
            await trial.CallAsync(new RemoteStartTransactionRequest { ConnectorId = 1, IdTag = other.Tag });
        await SessionTests.RequireNoSessionAsync(trial, mark, "It has started a session for another tag while it was reserved.");
        await CancelAsync(trial);
        return "Another card, which the server accepts, has started no session.";
    }

    public static async Task<string> OccupiedAsync(Trial trial)
    {
        await ReserveAsync(trial, trial.Driver.MadeUp(0), Long);
        await trial.UndoWithAsync(new CancelReservationRequest { ReservationId = Id + 1 });
        var answer = await trial.CallAsync(
            new ReserveNowRequest
            {
                ConnectorId = 1,
                ReservationId = Id + 1,
                IdTag = trial.Driver.MadeUp(1).Tag,
                ExpiryDate = trial.Now + Long
            });
        trial.RequireStatus(answer.Status, ReserveNowStatus.Occupied);
        await RequireStillReservedAsync(trial, Slack);
        return "It has answered Occupied, and stays reserved.";
    }

    public static async Task<string> HolderAsync(Trial trial)
    {
        var card = await trial.Driver.CardAsync();
        await ReserveAsync(trial, card, Long);
        var session = await trial.Driver.StartAsync(card, Parent);
        Require(session.Start.Message.ReservationId == Id, $"The start does not give the reservation's id, {Id}.");
        await trial.Meter.RequireChargingAsync(session);
        return "It charges for the holder, and the start gives the reservation's id.";
    }

    public static async Task<string> ExpiresAsync(Trial trial)
    {
        var other = await trial.Driver.CardAsync(1);
        var expiry = await ReserveAsync(trial, trial.Driver.MadeUp(0), Short);
        await RequireStillReservedAsync(trial, expiry - Slack - trial.Now);
        Require(
            await trial.UntilAsync(() => trial.Connectors.Is(1, ChargePointStatus.Available), expiry - trial.Now + Pace.Promptly),
            $"It is not Available {Say.Seconds(Pace.Promptly)} after the reservation has expired.");
        var session = await trial.Driver.StartAsync(other);
        Require(session.Start.Message.ReservationId != Id, "The start gives the id of the reservation that has expired.");
        await trial.Meter.RequireChargingAsync(session);
        return "It became Available at the expiry, and charges for another tag.";
    }

    public static async Task<string> CancelsAsync(Trial trial)
    {
        await ReserveAsync(trial, trial.Driver.MadeUp(0), Long);
        var answer = await trial.CallAsync(new CancelReservationRequest { ReservationId = Id + 7 });
        Require(answer.Status == CancelReservationStatus.Rejected, "It has accepted the cancellation of an unknown reservation.");
        await RequireStillReservedAsync(trial, Slack);
        var mark = trial.Mark;
        await CancelAsync(trial);
        await trial.Connectors.ExpectAsync(mark, ChargePointStatus.Available);
        return "It has rejected an unknown id, cancelled the right one, and become Available.";
    }

    /// <summary>Gives its expiry.</summary>
    private static async Task<DateTimeOffset> ReserveAsync(Trial trial, Card holder, TimeSpan life)
    {
        await trial.Connectors.ReadyAsync(mustBeEmpty: true);
        await trial.UndoWithAsync(new CancelReservationRequest { ReservationId = Id });
        var (mark, expiry) = (trial.Mark, trial.Now + life);
        var answer = await trial.CallAsync(
            new ReserveNowRequest { ConnectorId = 1, ReservationId = Id, IdTag = holder.Tag, ParentIdTag = Parent, ExpiryDate = expiry });
        trial.RequireStatus(answer.Status, ReserveNowStatus.Accepted);
        await trial.Connectors.ExpectAsync(mark, ChargePointStatus.Reserved);
        return expiry;
    }

    private static async Task CancelAsync(Trial trial) =>
        trial.RequireStatus(
            (await trial.CallAsync(new CancelReservationRequest { ReservationId = Id })).Status, CancelReservationStatus.Accepted);

    private static async Task RequireStillReservedAsync(Trial trial, TimeSpan time) => Require(
        !await trial.UntilAsync(() => !trial.Connectors.Is(1, ChargePointStatus.Reserved), time),
        "It has given up the reservation too soon.");
}
