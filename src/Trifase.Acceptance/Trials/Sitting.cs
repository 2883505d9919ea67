namespace Trifase.Acceptance.Trials;

/// <summary>What the tests of one sitting share.</summary>
internal sealed class Sitting(AcceptanceRun run, TestServer server, AcceptanceOptions options)
{
    private volatile AcceptanceRun run = run;
    private int instructions;

    public AcceptanceRun Run => run;

    public TestServer Server => server;

    public AcceptanceOptions Options => options;

    public Pace Pace { get; } = new(options);

    public DateTimeOffset BeganAt { get; set; }

    /// <summary>The charger's own, which its boots are answered with.</summary>
    public TimeSpan Heartbeat { get; set; } = options.Heartbeat;

    /// <summary>It is not the one of the earlier sittings, so nothing of theirs may be done to it.</summary>
    public bool IsOtherCharger { get; set; }

    /// <summary>The connectors at which an unattended start has waited for a vehicle in vain.</summary>
    public HashSet<int> WithoutVehicle { get; } = [];

    /// <summary>It has accepted a remote start before any vehicle was there.</summary>
    public bool TakesStartFirst { get; set; }

    /// <summary>Null until it has booted in this sitting.</summary>
    public ChargerIdentity? Charger => server.Transcript.Heard<BootNotificationRequest>(0).LastOrDefault()?.Message is { } boot
        ? new(Say.Brief(boot.ChargePointVendor), Say.Brief(boot.ChargePointModel),
            Given(boot.ChargePointSerialNumber) ?? Given(boot.ChargeBoxSerialNumber), Given(boot.FirmwareVersion))
        : null;

    public int NextInstruction() => ++instructions;

    public Task ChangeAsync(Func<AcceptanceRun, AcceptanceRun> change) =>
        options.Save(run = change(run) with { Charger = (IsOtherCharger || BeganAt == default ? null : Charger) ?? run.Charger });

    private static string? Given(string? text) => string.IsNullOrWhiteSpace(text) ? null : Say.Brief(text);
}
