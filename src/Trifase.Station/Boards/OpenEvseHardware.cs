using System.Diagnostics;
using Trifase.Station.Setup;
using static Trifase.ChargePoint.Hardware.Measurands;

namespace Trifase.Station.Boards;

/// <summary>The boards, as the charge point sees them: each is one EVSE.</summary>
internal sealed class OpenEvseHardware : IHardware
{
    private readonly StationSettings settings;
    private readonly IReadOnlyList<Board> boards;
    private readonly Action leave;
    private (DateTimeOffset Time, long At)? setting;
    private bool hasInstalled;

    /// <param name="leave">Ends the process, so that systemd starts the program that has been installed.</param>
    public OpenEvseHardware(StationSettings settings, IReadOnlyList<Board> boards, Action leave)
    {
        (this.settings, this.boards, this.leave) = (settings, boards, leave);
        foreach (var board in boards)
            board.Changed += () => Changed?.Invoke();
    }

    public event Action? Changed;

    public Nameplate Nameplate => new()
    {
        Vendor = "Trifase",
        Model = "OpenEVSE",
        Serial = settings.Identity(),
        Firmware = typeof(OpenEvseHardware).Assembly.GetName().Version!.ToString(3),
        Evses = [.. boards.Select(RatingOf)],
        Measurands = [Energy, Power, PowerOffered, Current, CurrentOffered, Voltage, Temperature],
        Settings = new Dictionary<string, string>
        {
            ["MeterValuesSampledData"] = $"{Energy},{Power},{Current},{CurrentOffered}",
            ["StopTransactionOnEVSideDisconnect"] = "false",
        },
    };

    /// <summary>
    /// The system's until the server has told the time. From then on it runs by itself, or NTP's step would be added to ours.
    /// </summary>
    public DateTimeOffset Now
    {
        get => setting is var (time, at) ? time + Stopwatch.GetElapsedTime(at) : DateTimeOffset.UtcNow;
        set => setting = (value, Stopwatch.GetTimestamp());
    }

    public Fault? Fault { get; private set; }

    public void ReportReader(bool isWell)
    {
        Fault = isWell ? null : BoardFaults.ReaderLost;
        Changed?.Invoke();
    }

    public EvseState Read(int evse) => boards[evse - 1].State;

    /// <summary>A board measures one phase, and takes the others to carry the same.</summary>
    public MeterState ReadMeter(int evse)
    {
        var board = boards[evse - 1];
        var (wh, sight, volts, phases) = (board.Register.Keep(), board.Sight, Math.Round(board.Volts, 1), board.Settings.Phases);
        var (amps, lines) = (Math.Round(sight.Amps, 1), Enumerable.Range(1, phases));
        return new(wh,
        [
            new(Energy, wh), new(Power, Math.Round(sight.Amps * volts * phases)),
            .. lines.Select(line => new Measurement(Current, amps, $"L{line}")),
            .. lines.Select(line => new Measurement(Voltage, volts, $"L{line}-N")),
            new(CurrentOffered, sight.OfferedAmps), new(PowerOffered, Math.Round(sight.OfferedAmps * volts * phases)),
            .. sight.Celsius is { } celsius ? [new Measurement(Temperature, celsius, Location: "Body")] : Array.Empty<Measurement>(),
        ]);
    }

    /// <summary>The board takes whole amperes, so the offer is rounded down.</summary>
    public void Drive(int evse, Limit offer, bool isLocked) => boards[evse - 1].Offer(offer.IsNone ? 0 : (int)Math.Round(offer.Amps, 6));

    public void Occupy(int evse, Occupancy occupancy) => boards[evse - 1].Occupy(occupancy);

    public async Task<bool> InstallAsync(Stream image, CancellationToken cancellation) =>
        hasInstalled = settings.Installer is { } installer && await Installer.RunAsync(installer, image, settings.Data, cancellation);

    public async Task<bool> RestartAsync(CancellationToken cancellation)
    {
        if (hasInstalled)
            leave();
        foreach (var board in boards)
            board.RebootIfFaulted();

        // A server that sees the new connection before the old one's end may take it for a duplicate.
        await Task.Delay(TimeSpan.FromSeconds(1), cancellation);
        return true;
    }

    private static EvseRating RatingOf(Board board) =>
        new(Coupler.Type2Cable, board.MaxAmps * Math.Round(board.Volts) * board.Settings.Phases, board.Settings.Phases,
            Math.Round(board.Volts));
}
