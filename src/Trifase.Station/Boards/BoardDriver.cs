using System.Diagnostics;

namespace Trifase.Station.Boards;

/// <summary>
/// One connection to a board. Each round holds what the board does against the orders, and mends the difference: so a lost
/// notification, a restart of the board and a press of its button need no cases of their own.
/// </summary>
internal sealed class BoardDriver : IDisposable
{
    private const int LeastAmps = 6;

    /// <summary>The board opens its relay at this, when it is sent to sleep.</summary>
    private const decimal RestingAmps = 1;

    private static readonly TimeSpan TimeToShowFault = TimeSpan.FromSeconds(2);

    private readonly Board board;
    private readonly RapiLink link;
    private readonly BoardClient client;
    private readonly Lcd lcd;
    private readonly DrawWatch watch = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Every pulse = new(5), thermometer = new(10), store = new(10), raise = new(2), voltage = new(5);
    private BoardModel model = null!;
    private BoardStatus status = new(BoardState.Starting, null);
    private int limit;
    private bool hasWoken, hasHiddenFault;
    private bool? hasNoticedVehicle;
    private TimeSpan probeEnd;
    private volatile bool hasBooted, hasSeenUnplugging;

    public BoardDriver(Board board, Stream line, CancellationToken over)
    {
        (this.board, link) = (board, new(line, Notice, over));
        client = new(link);
        lcd = new(client);
    }

    /// <summary>A board that sees no plug in its sleep is woken, at the least current, for somebody who is authorised.</summary>
    private int WantedAmps => board.Orders is { Amps: 0, Occupancy: Occupancy.Awaited } && !model.SeesAsleep
        ? (model.VolatileLetter is null ? board.MaxAmps : LeastAmps)
        : Math.Min(board.Orders.Amps, board.MaxAmps);

    public async Task<BoardModel> MeetAsync()
    {
        // A board comes up awake, and each moment of that is free power.
        (hasBooted, link.UsesSequenceIds) = (false, false);
        status = await client.StatusAsync();
        hasNoticedVehicle = status.HasVehicle ?? hasNoticedVehicle;
        if (board.Orders.Amps == 0)
            await SleepAsync();

        model = await client.IdentifyAsync();
        limit = (await client.SettingsAsync()).Amps;
        var isOurs = model.VolatileLetter is not null && (limit == board.Register.GivenAmps || (model.HasHeartbeat && limit == LeastAmps));
        board.Register.HighestAmps = model.StoredMaxAmps ?? (isOurs ? board.Register.HighestAmps ?? limit : limit);
        await ObeyAsync();
        if (model.HasHeartbeat)
            await client.SuperviseAsync();
        if (board.Settings.Volts is { } volts)
            await client.AssumeVoltsAsync(volts, model);
        lcd.Forget();
        return model;
    }

    /// <summary>False if the display is not yet as it is wanted.</summary>
    public async Task<bool> RoundAsync()
    {
        if (board.TakeReboot())
            await client.RebootAsync();
        if (hasBooted)
            await MeetAsync();

        // By what was last seen, since somebody may be waiting for power.
        await ObeyAsync();
        await LookAsync();
        await ObeyAsync();
        if (model.HasHeartbeat && pulse.IsDue() && !await client.PulseAsync())
        {
            limit = int.MaxValue;
            await ObeyAsync();
        }

        await ProbeAsync();

        // It forgets this at a restart, whose notification may be lost.
        if (board.Settings.Volts is { } volts && board.Sight.Volts != volts && voltage.IsDue())
            await client.AssumeVoltsAsync(volts, model);
        if (store.IsDue())
            board.Register.Keep();
        return await lcd.ShowAsync(board.Orders.Screen, status.State, givesWay: () => board.HasNews);
    }

    public void Dispose() => link.Dispose();

    /// <summary>A notification only says when to look, but for a vehicle that may be replaced before we have.</summary>
    private void Notice(RapiFrame? frame)
    {
        hasBooted |= frame?.Name == "AB";
        hasSeenUnplugging |= frame is { Name: "AT" or "ST", HasChecksum: true } && frame.Hex(0) is { } state
            && new BoardStatus((BoardState)state, frame.Hex(3)).HasVehicle == false;
        board.Wake();
    }

    private async Task ObeyAsync()
    {
        var amps = WantedAmps;

        // The board refuses a rise while it is hot, and is then asked again only now and then.
        if (amps > 0 && model.VolatileLetter is { } letter && (limit > amps || (limit < amps && (raise.IsDue() || !status.IsAwake))))
        {
            board.Register.GivenAmps = model.StoredMaxAmps is null ? amps : null;
            await client.SetVolatileAmpsAsync(amps, letter);
            limit = (await client.SettingsAsync()).Amps;
            if (limit == amps)
                raise.Hasten();
        }

        if (status.Has(BoardFlags.BootLock) && status.Fault is null && (amps > 0 || !status.IsAwake))
            await client.ReleaseBootLockAsync();

        // The orders may have changed while the board was answering.
        await (amps > 0 && limit <= WantedAmps ? WakeAsync() : SleepAsync());
    }

    private async Task WakeAsync()
    {
        hasWoken = true;
        if (status.Has(BoardFlags.AuthLock))
            await client.ReleaseAuthLockAsync();
        if (!status.IsAwake && status.Fault is null && await client.WakeAsync())
            status = new(BoardState.Starting, null);
    }

    /// <summary>
    /// Sleep hides a fault. So one that comes with nobody charging is left to show, and the board is watched for its end.
    /// </summary>
    private async Task SleepAsync()
    {
        var isProbing = clock.Elapsed < probeEnd && status.HasVehicle != true;
        var staysAwake = !hasWoken && !board.IsRetiring && (status.IsFaultState || isProbing);
        if (status.State != BoardState.Sleeping && !staysAwake && await client.SleepAsync())
        {
            hasHiddenFault |= status.IsOwnFault;
            status = status with { State = BoardState.Sleeping };
            watch.Restart();
            board.Wake();
        }

        hasWoken = false;
    }

    /// <summary>Once no vehicle could take power, it is woken to show whether the fault that its sleep hides is still there.</summary>
    private async Task ProbeAsync()
    {
        if (!hasHiddenFault || !model.SeesAsleep || board.IsRetiring || board.Sight.Pilot != Pilot.NoVehicle
            || board.Orders.Occupancy != Occupancy.Idle)
        {
            return;
        }

        (hasHiddenFault, probeEnd) = (false, clock.Elapsed + TimeToShowFault);
        if (await client.WakeAsync())
            status = new(BoardState.Starting, null);
    }

    private async Task LookAsync()
    {
        var (orders, before) = (board.Orders, board.Sight);
        if (hasSeenUnplugging)
        {
            hasSeenUnplugging = false;
            board.See(before = before with { Pilot = Pilot.NoVehicle });
        }

        status = await client.StatusAsync();
        var hasVehicle = await HasVehicleAsync(orders, before.Pilot != Pilot.NoVehicle);
        hasNoticedVehicle = model.SeesAsleep ? hasVehicle : status.HasVehicle ?? hasNoticedVehicle;
        var pilot = !hasVehicle ? Pilot.NoVehicle : status.State == BoardState.Charging ? Pilot.Charging : Pilot.Connected;

        // What cuts the power does not wait for the meter. What may start a session does, or its register would be an old one.
        if (status.Fault is not null || !hasVehicle)
            board.See(before with { Pilot = pilot, Fault = status.Fault ?? before.Fault });
        if (WantedAmps == 0)
            await SleepAsync();

        limit = (await client.SettingsAsync()).Amps;
        if (model.StoredMaxAmps is null && limit > board.Register.HighestAmps)
            board.Register.HighestAmps = limit;
        var (milliamps, volts) = await client.DrawAsync();

        // An exchange of vehicles while the line was down shows only in the counters.
        if (await client.CountersAsync() is { } counters && board.Register.Follow(counters, hasNoticedVehicle ?? hasVehicle))
            board.See(board.Sight with { Pilot = Pilot.NoVehicle });

        var (amps, offered) = ((milliamps ?? 0) / 1000m, status.IsAwake && !status.IsFaultState ? limit : 0);
        var isResting = offered == 0 && amps <= RestingAmps && !status.Has(BoardFlags.RelayClosed);
        board.See(new(
            pilot, status.Fault ?? watch.Judge(amps, offered, clock.Elapsed), amps, offered, volts,
            thermometer.IsDue() ? await client.CelsiusAsync() : before.Celsius, isResting ? orders.Number : before.RestsSince,
            IsWithholding: model.VolatileLetter is null && orders.Amps > 0 && limit > orders.Amps));
    }

    /// <summary>Where the board cannot tell, a session's vehicle is taken to be there still, and no other.</summary>
    private async Task<bool> HasVehicleAsync(Orders orders, bool had) => status.HasVehicle
        ?? (status.State != BoardState.Sleeping ? had
            : model.SeesAsleep ? await client.IsPluggedAsync() ?? had
            : had && orders.Occupancy is Occupancy.InSession or Occupancy.Ending);
}
