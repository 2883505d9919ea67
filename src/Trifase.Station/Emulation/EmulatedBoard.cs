using System.Diagnostics;
using Trifase.Station.Display;

namespace Trifase.Station.Emulation;

/// <summary>
/// An OpenEVSE board with its vehicle, as its firmware's source describes it. Every member is for use within <see cref="Do"/>.
/// </summary>
internal sealed class EmulatedBoard(EmulatedModel model)
{
    private static readonly TimeSpan RelayOpensWithin = TimeSpan.FromSeconds(3);

    private readonly Lock gate = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private TimeSpan updatedAt, sleptAt, pulsedAt;
    private bool isAsleep, wasPlugged;
    private (BoardState, int, int) told;

    /// <summary>Frames that it sends unasked.</summary>
    public event Action<RapiFrame>? Notified;

    public EmulatedModel Model => model;

    public bool IsPlugged { get; set; }

    /// <summary>What the vehicle would take.</summary>
    public int VehicleAmps { get; set; } = 32;

    /// <summary>The vehicle takes that, whatever the pilot says.</summary>
    public bool IsGreedy { get; set; }

    /// <summary>The board notices it only while it is awake.</summary>
    public BoardState? Fault { get; set; }

    public int StoredAmps { get; set; } = 32;

    public int Amps { get; set; } = 32;

    public double Volts { get; set; } = 240;

    public double SessionWs { get; private set; }

    public long LifetimeWh { get; set; } = 1_234_000;

    /// <summary>All that has flowed, which no restart forgets.</summary>
    public double DeliveredWh { get; private set; }

    public bool IsRelayClosed { get; private set; }

    public (int Seconds, int Amps, int Trigger) Heartbeat { get; set; }

    public char[][] Lines { get; } = [[.. new string(' ', Screen.Width)], [.. new string(' ', Screen.Width)]];

    public Colour Colour { get; set; }

    /// <summary>The requests that have written to its EEPROM or switched a safety check.</summary>
    public List<string> Harm { get; } = [];

    public BoardState State => isAsleep ? BoardState.Sleeping
        : Fault ?? (!IsPlugged ? BoardState.NoVehicle : VehicleAmps > 0 ? BoardState.Charging : BoardState.Connected);

    public int Flags => (IsPlugged ? BoardFlags.Vehicle : 0) | (IsRelayClosed ? BoardFlags.RelayClosed : 0);

    public int DrawnAmps => !IsRelayClosed ? 0 : IsGreedy ? VehicleAmps : isAsleep ? 0 : Math.Min(Amps, VehicleAmps);

    public string Text => string.Join('|', Lines.Select(line => new string(line).TrimEnd()));

    /// <summary>Brings it up to the present, makes the change, and sends what follows from that.</summary>
    public T Do<T>(Func<EmulatedBoard, T> change)
    {
        lock (gate)
        {
            Deliver(DrawnAmps * Volts * (clock.Elapsed - updatedAt).TotalHours);
            updatedAt = clock.Elapsed;
            var result = change(this);
            Settle();
            return result;
        }
    }

    public void Deliver(double wh) => (SessionWs, DeliveredWh) = (SessionWs + wh * 3600, DeliveredWh + wh);

    public void Sleep() => (isAsleep, sleptAt) = (true, isAsleep ? sleptAt : clock.Elapsed);

    public void Wake() => isAsleep = false;

    public void Pulse() => pulsedAt = clock.Elapsed;

    /// <summary>It comes up awake at its stored current, and has lost the session's energy.</summary>
    public void Reboot()
    {
        (isAsleep, Amps, SessionWs, Volts, pulsedAt, told) = (false, StoredAmps, 0, 240, clock.Elapsed, default);
        (Heartbeat, Colour) = (Heartbeat with { Trigger = 0 }, Colour.White);
        Write(0, 0, "Open EVSE".PadRight(Screen.Width));
        Write(0, 1, $"Ver. {model.Firmware}".PadRight(Screen.Width));
        if (model.Is(5))
            Notified?.Invoke(new("AB", ["00", model.Firmware]));
    }

    public void Write(int column, int row, string text)
    {
        foreach (var (index, letter) in text.Take(Screen.Width - column).Index())
            Lines[row][column + index] = letter is < ' ' or > '~' ? ' ' : letter;
    }

    private void Settle()
    {
        if (Heartbeat is { Seconds: > 0, Trigger: not 2 } && (clock.Elapsed - pulsedAt).TotalSeconds > Heartbeat.Seconds)
            (Amps, Heartbeat) = (Math.Min(Amps, Math.Max(6, Heartbeat.Amps)), Heartbeat with { Trigger = 2 });
        IsRelayClosed = isAsleep ? IsRelayClosed && IsPlugged && DrawnAmps > 1 && clock.Elapsed - sleptAt < RelayOpensWithin
            : State == BoardState.Charging;

        // Before 3.0 it does not look at the plug in its sleep.
        if (IsPlugged != wasPlugged && (model.Is(3) || !isAsleep))
            (LifetimeWh, SessionWs, wasPlugged) = IsPlugged
                ? (LifetimeWh, 0, true)
                : (LifetimeWh + (long)(SessionWs / 3600), SessionWs, false);

        var now = (State, model.Is(5) ? Amps : 0, model.Is(5) ? Flags & BoardFlags.Vehicle : 0);
        if (now == told)
            return;
        told = now;
        Notified?.Invoke(model.Is(5)
            ? new("AT", [$"{(int)State:x2}", IsPlugged ? "02" : "01", $"{Amps}", $"{Flags:x4}"])
            : new("ST", [$"{(int)State:x2}"], HasChecksum: model.Is(2)));
    }
}
