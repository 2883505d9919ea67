namespace Trifase.ChargePoint;

/// <summary>An OCPP charge point: the firmware of the hardware that it is given. Its members may be used from any thread.</summary>
public sealed class Charger
{
    private readonly IHardware hardware;
    private readonly ChargerOptions options;
    private readonly ChargerLog log;
    private Controller? running;
    private int queuedAtHalt;

    /// <exception cref="ArgumentException">A setting is unknown, read-only or has a wrong value.</exception>
    public Charger(IHardware hardware, ChargerOptions options)
    {
        (this.hardware, this.options) = (hardware, options);
        log = new(entry => Logged?.Invoke(entry), () => Changed?.Invoke());
        _ = Settings.FactoryValues(hardware.Nameplate, Protocols.For(options.Version), options.Settings);
    }

    public event Action<ChargerEvent>? Logged;

    /// <summary>
    /// <see cref="View"/> may have changed. Like <see cref="Logged"/>, it is raised between turns, so a listener may act.
    /// </summary>
    public event Action? Changed;

    public ChargerView View => running?.View() ?? new(
        LinkState.Off, Problem: null, queuedAtHalt, IsInSync: false,
        [.. hardware.Nameplate.Evses.Select((_, index) => new EvseView(index + 1, EvseStatus.Unavailable))]);

    /// <summary>
    /// Boots, and runs through every reset until <see cref="ShutDown"/>. Cancelling is a power cut: nothing more is stored or sent.
    /// It may be run again afterwards, and then goes on from its store.
    /// </summary>
    /// <exception cref="IOException">The store cannot be read.</exception>
    public async Task RunAsync(CancellationToken power)
    {
        try
        {
            var hasRestarted = true;
            while (await LiveAsync(hasRestarted, power) is { } retries)
            {
                do
                    hasRestarted = await hardware.RestartAsync(power);
                while (!hasRestarted && retries-- > 0);
            }
        }
        catch (OperationCanceledException) when (power.IsCancellationRequested)
        {
            // A power cut is no error.
        }
    }

    /// <summary>A card was read. <see cref="EvseView.Answer"/> tells what comes of it.</summary>
    /// <param name="evse">Null for a reader that serves all EVSEs.</param>
    /// <exception cref="ArgumentOutOfRangeException">There is no such EVSE.</exception>
    public void Present(Token token, int? evse = null)
    {
        if (evse < 1 || evse > hardware.Nameplate.Evses.Count)
            throw new ArgumentOutOfRangeException(nameof(evse), evse, "The charger has no such EVSE.");
        if (running is { } controller)
            controller.Loop.TryRun(() => controller.Admission.Present(token, evse));
    }

    /// <summary>Ends the sessions, gives their messages a few seconds to leave, and has <see cref="RunAsync"/> return.</summary>
    public void ShutDown()
    {
        if (running is { } controller)
            controller.Loop.TryRun(controller.Restart.ShutDown);
    }

    /// <summary>From one boot to the next restart. Returns how often that may be retried, or null if none is wanted.</summary>
    private async Task<int?> LiveAsync(bool hasRestarted, CancellationToken power)
    {
        power.ThrowIfCancellationRequested();
        var controller = new Controller(hardware, options, log, hasRestarted);
        void Halt()
        {
            controller.Dispose();
            queuedAtHalt = controller.Queue.Count;
            Interlocked.CompareExchange(ref running, null, controller);
            log.Publish();
        }

        running = controller;
        using var cut = power.Register(Halt);
        try
        {
            return await controller.RunAsync();
        }
        finally
        {
            Halt();
        }
    }
}
