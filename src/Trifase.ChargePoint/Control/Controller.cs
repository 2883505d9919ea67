namespace Trifase.ChargePoint.Control;

/// <summary>A charger from one boot to the next: its functional blocks, and the order in which they act in each turn.</summary>
internal sealed class Controller : ITurn, IDisposable
{
    private static readonly TimeSpan StoreRetry = TimeSpan.FromSeconds(10);
    private static readonly Fault StoreFault = new(FaultKind.Storage, FaultEffect.Warns, "STORAGE", "The memory cannot be written");

    private readonly bool hasRestarted;

    public Controller(IHardware hardware, ChargerOptions options, ChargerLog log, bool hasRestarted)
    {
        (Hardware, Nameplate, Options, Log, this.hasRestarted) = (hardware, hardware.Nameplate, options, log, hasRestarted);
        Protocol = Protocols.For(options.Version);
        Memory = new(options.Store);
        Clock = new(hardware, options.Time);
        Settings = new(Memory, Settings.FactoryValues(Nameplate, Protocol, options.Settings));
        Queue = new(Memory);
        Notices = new(Queue);
        Authorizer = new(this);
        Admission = new(this);
        Availability = new(Memory);
        Reservations = new(this);
        Profiles = new(this);
        Evses = [.. Nameplate.Evses.Select((rating, index) => new EvseController(this, index + 1, rating))];
        Statuses = new(this);
        Bus = new(this);
        Restart = new(this);
        Firmware = new(this);
        Diagnostics = new(this);
        Link = new(this);
        Loop = new(this, Clock, options.Time);
    }

    public IHardware Hardware { get; }

    public Nameplate Nameplate { get; }

    public ChargerOptions Options { get; }

    public ChargerLog Log { get; }

    public IProtocol Protocol { get; }

    public Memory Memory { get; }

    public Clock Clock { get; }

    public ControlLoop Loop { get; }

    public Settings Settings { get; }

    public SessionQueue Queue { get; }

    public Notices Notices { get; }

    public Authorizer Authorizer { get; }

    public Admission Admission { get; }

    public Availability Availability { get; }

    public ReservationBook Reservations { get; }

    public ProfileBook Profiles { get; }

    public IReadOnlyList<EvseController> Evses { get; }

    public StatusReporter Statuses { get; }

    public V16.BusExtension Bus { get; }

    public Restart Restart { get; }

    public FirmwareUpdate Firmware { get; }

    public DiagnosticsUpload Diagnostics { get; }

    public ServerLink Link { get; }

    /// <summary>Of the station as a whole.</summary>
    public Fault? Fault { get; private set; }

    public bool HasSessions => Evses.Any(evse => evse.Session is not null);

    public EvseController? Evse(int? number) => number >= 1 && number <= Evses.Count ? Evses[number.Value - 1] : null;

    /// <summary>The EVSE with that number; all of them for 0 or null; none for an unknown one.</summary>
    public IEnumerable<EvseController> EvsesOf(int? number) => Evses.Where(evse => number is null or 0 || evse.Number == number);

    /// <summary>Returns how often the restart that is now due may be retried; null for a shut-down.</summary>
    public async Task<int?> RunAsync()
    {
        Hardware.Changed += Loop.Nudge;
        Loop.Run(() =>
        {
            Statuses.RecallAlarms();
            foreach (var evse in Evses)
                evse.CloseInterruptedSession();
            if (!hasRestarted)
                Statuses.ReportOnce(new(FaultKind.ResetFailure, FaultEffect.Warns, "RESET_FAILED", "The hardware did not restart"));
        });

        // Only the restart ever returns. Any other task ends by the halt or by a fault, which must not go unseen.
        var restart = Restart.WhenDueAsync();
        await await Task.WhenAny(restart, Link.RunAsync(), Firmware.RunAsync(), Diagnostics.RunAsync());
        return await restart;
    }

    public void Note(ChargerEventKind kind, string text, int evse = 0, long? energyWh = null) =>
        Log.Add(new(Clock.Now, kind, evse, text, energyWh));

    public ChargerView View() => Loop.Read(() =>
        new ChargerView(Link.State, Link.Problem, Queue.Count, Link.IsInSync, [.. Evses.Select(evse => evse.View())]));

    public void Sense()
    {
        Fault = Fault.Worse(Hardware.Fault, Memory.Failure is null ? null : StoreFault);
        foreach (var evse in Evses)
            evse.Sense();
    }

    public void Settle()
    {
        foreach (var evse in Evses)
            evse.EndWhatIsOver();
        Reservations.EndWhatIsOver();
        Bus.ReportMaintenance();
        Admission.AdmitVehicles();
        foreach (var evse in Evses)
            evse.StartIfReady();

        Memory.Commit();
        foreach (var evse in Evses)
            evse.Session?.IsStored |= Memory.Failure is null;
        foreach (var (evse, offer) in Evses.Zip(Profiles.Offers()))
            evse.Drive(offer);

        Sense();
        foreach (var evse in Evses)
            evse.Record();
        Statuses.ReportChanges();
        Bus.ReportVehicles();
        Memory.Commit();
        if (Memory.Failure is not null)
            Clock.WakeAt(Clock.Now + StoreRetry);
        Link.Wake();
    }

    public void Publish() => Log.Publish();

    public void Halt()
    {
        Hardware.Changed -= Loop.Nudge;
        foreach (var evse in Evses)
        {
            Hardware.Drive(evse.Number, Limit.None, isLocked: false);
            Hardware.Occupy(evse.Number, Occupancy.Idle);
        }
    }

    public void Dispose() => Loop.Dispose();
}
