namespace Trifase.ChargePoint.Simulation;

/// <summary>A charger on simulated hardware, with a supply and a link that can fail.</summary>
public sealed class SimulatedStation : IAsyncDisposable
{
    /// <summary>In real time, since the alarm has to cross a real network.</summary>
    private static readonly TimeSpan BackupLasts = TimeSpan.FromSeconds(5);

    private readonly Modem modem;
    private readonly TaskCompletionSource crash = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private CancellationTokenSource? power;
    private Task running = Task.CompletedTask;

    /// <param name="options">Its time must be the hardware's.</param>
    public SimulatedStation(string identity, SimulatedHardware hardware, ChargerOptions options)
    {
        (Identity, Hardware, Time, modem) = (identity, hardware, options.Time, new(options.Uplink));
        Charger = new(hardware, options with { Uplink = modem });
    }

    public string Identity { get; }

    public SimulatedHardware Hardware { get; }

    public Charger Charger { get; }

    public TimeProvider Time { get; }

    public bool HasPower => power is not null;

    public bool HasLink => modem.IsUp;

    /// <summary>Never completes, unless the charger ends with an exception.</summary>
    public Task Crashed => crash.Task;

    public void PowerOn()
    {
        var supply = new CancellationTokenSource();
        if (Interlocked.CompareExchange(ref power, supply, null) is not null)
            return;

        modem.Reset();
        Hardware.SetStationFault(Faults.SupplyLost, isPresent: false);
        running = RunAsync(supply.Token);
    }

    /// <summary>Completes when the charger has gone dark. One with a backup battery first tells the server.</summary>
    public async Task CutPowerAsync()
    {
        if (power is not { } supply)
            return;

        if (Hardware.HasBackupPower)
        {
            Hardware.SetStationFault(Faults.SupplyLost, isPresent: true);
            await Task.WhenAny(WhenAsync(view => view.IsInSync || view.Link != LinkState.Online), Task.Delay(BackupLasts));
        }

        supply.Cancel();
        Interlocked.CompareExchange(ref power, null, supply);
    }

    /// <summary>Completes when the charger has noticed.</summary>
    public Task CutLinkAsync()
    {
        modem.Cut();
        return WhenAsync(view => view.Link is LinkState.Off or LinkState.Offline);
    }

    public void RestoreLink() => modem.Restore();

    /// <summary>Completes once the condition holds, on the thread that made it so: simulated time does not move in between.</summary>
    /// <param name="within">In simulated time.</param>
    /// <returns>False if the time ran out first.</returns>
    public async Task<bool> WhenAsync(Func<ChargerView, bool> condition, TimeSpan? within = null, CancellationToken cancellation = default)
    {
        var met = new TaskCompletionSource<bool>();
        void Check()
        {
            if (!met.Task.IsCompleted && condition(Charger.View))
                met.TrySetResult(true);
        }

        using var timeout = within is { } span
            ? Time.CreateTimer(_ => met.TrySetResult(false), null, span, Timeout.InfiniteTimeSpan)
            : null;
        Charger.Changed += Check;
        try
        {
            Check();
            return await met.Task.WaitAsync(cancellation);
        }
        finally
        {
            Charger.Changed -= Check;
        }
    }

    /// <summary>Ends its sessions and tells the server, if it can be reached.</summary>
    public async Task ShutDownAsync()
    {
        // A charger that is just restarting cannot hear it.
        do
            Charger.ShutDown();
        while (await Task.WhenAny(running, Task.Delay(TimeSpan.FromSeconds(1))) != running);
    }

    public async ValueTask DisposeAsync()
    {
        Interlocked.Exchange(ref power, null)?.Cancel();
        await running;
        Hardware.Dispose();
    }

    private async Task RunAsync(CancellationToken supply)
    {
        try
        {
            await Charger.RunAsync(supply);
        }
        catch (Exception error)
        {
            crash.TrySetException(error);
        }
    }
}
