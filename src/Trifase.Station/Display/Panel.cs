using System.Diagnostics;

namespace Trifase.Station.Display;

/// <summary>Decides what each board's display shows: its EVSE's state, or for a moment what has just happened.</summary>
internal sealed class Panel(Charger charger, IReadOnlyList<Board> boards, Words words)
{
    private static readonly TimeSpan Glance = TimeSpan.FromSeconds(1.5), Reading = TimeSpan.FromSeconds(4),
        Tick = TimeSpan.FromMilliseconds(250);

    private readonly Lock gate = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly (Screen? Screen, TimeSpan Until)[] notices = new (Screen?, TimeSpan)[boards.Count];
    private readonly EvseView?[] before = new EvseView?[boards.Count];
    private bool wasOnline;

    public async Task RunAsync(CancellationToken over)
    {
        charger.Changed += Draw;
        charger.Logged += Take;
        for (Draw(); ; Draw())
            await Task.Delay(Tick, over);
    }

    private void Take(ChargerEvent entry)
    {
        lock (gate)
        {
            if (entry is { Kind: ChargerEventKind.SessionEnded, EnergyWh: { } wh })
                Notify(entry.Evse, words.Finished(wh), Reading);
        }
    }

    private void Draw()
    {
        lock (gate)
        {
            var view = charger.View;
            foreach (var evse in view.Evses)
            {
                if (view.Link == LinkState.Online && !wasOnline && evse is { Status: EvseStatus.Available }
                    && notices[evse.Number - 1].Until < clock.Elapsed)
                    Notify(evse.Number, words.Connected, Glance);
                Follow(view, evse, before[evse.Number - 1]);
                before[evse.Number - 1] = evse;
            }

            wasOnline = view.Link == LinkState.Online;
            foreach (var (board, evse, (notice, until)) in boards.Zip(view.Evses, notices))
                board.Show(evse.Answer?.Outcome == TokenOutcome.Checking ? words.Checking : clock.Elapsed < until
                    ? notice!
                    : ScreenOf(view, evse, board));
        }
    }

    /// <summary>The reader is one for all, and so a refusal is shown on every display.</summary>
    private void Follow(ChargerView view, EvseView evse, EvseView? earlier)
    {
        if (evse.Fault is not null && evse.Fault != earlier?.Fault)
            notices[evse.Number - 1] = default;
        if (evse.Answer is not { } answer || ReferenceEquals(answer, earlier?.Answer))
            return;

        var others = view.Evses.Where(other => other != evse).Select(other => other.Number).ToList();
        switch (answer.Outcome)
        {
            case TokenOutcome.Admitted:
                others.ForEach(other => Notify(other, words.UseOutlet(evse.Number), Reading));
                Notify(evse.Number, words.Authorised, evse.HasSession ? Glance : TimeSpan.Zero);
                break;
            case TokenOutcome.Ended when earlier?.HasSession == false:
                Notify(evse.Number, words.Cancelled, Glance);
                break;
            case TokenOutcome.Refused or TokenOutcome.NotNow:
                foreach (var number in answer.Reason == TokenAnswer.NoVehicle ? [evse.Number] : others.Append(evse.Number))
                    Notify(number, words.Refused(answer.Reason), Reading);
                break;
        }
    }

    private void Notify(int evse, Screen screen, TimeSpan time) => notices[evse - 1] = (screen, clock.Elapsed + time);

    private Screen ScreenOf(ChargerView view, EvseView evse, Board board)
    {
        var wh = board.Register.Wh - (evse.SessionStartWh ?? 0);
        return evse switch
        {
            _ when view.Link == LinkState.Off => words.Starting,
            { Fault: { } fault } when fault.Effect > FaultEffect.Warns || fault.VendorCode == Fault.VehicleGoneCode =>
                words.Faulted(fault, evse.HasSession),
            { Status: EvseStatus.Charging } => words.Charging(board.Sight.Amps, wh),
            { Status: EvseStatus.SuspendedEv } => words.VehicleRests(wh),
            { Status: EvseStatus.SuspendedEvse } => words.Paused(wh),
            { Token: not null } => words.ConnectVehicle,
            _ when evse.Status == EvseStatus.Unavailable || view.Link is LinkState.Pending or LinkState.Rejected
                || evse.Fault?.Kind == FaultKind.Storage =>
                words.OutOfService,
            { Fault.Kind: FaultKind.Reader } => words.Faulted(BoardFaults.ReaderLost, hasSession: false),
            { Status: EvseStatus.Reserved } => words.Reserved,
            _ => view.Link == LinkState.Online ? words.Free : view.Problem is null ? words.Connecting : words.FreeOffline,
        };
    }
}
