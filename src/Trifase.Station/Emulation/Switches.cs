namespace Trifase.Station.Emulation;

/// <summary>What each key does to the emulated board. Most switch something on, and off the next time.</summary>
internal sealed record Switch(
    char Key, string Name, Func<EmulatedBoard, EmulatedLine, bool> IsOn, Action<EmulatedBoard, EmulatedLine, bool> Set)
{
    public const double UsualNoise = 0.05;

    public static IReadOnlyList<Switch> All { get; } =
    [
        new('p', "plug", (board, _) => board.IsPlugged, (board, _, on) => board.IsPlugged = on),
        new('f', "battery full", (board, _) => board.VehicleAmps == 0, (board, _, on) => board.VehicleAmps = on ? 0 : 32),
        new('o', "overdraw", (board, _) => board.IsGreedy, (board, _, on) => (board.IsGreedy, board.VehicleAmps) = (on, on ? 40 : 32)),
        new('k', "add a kWh", (_, _) => false, (board, _, _) => board.Deliver(board.IsRelayClosed ? 1000 : 0)),
        Fault('g', "no ground", BoardState.NoGround),
        Fault('r', "residual current", BoardState.ResidualCurrent),
        Fault('v', "ventilation", BoardState.VentRequired),
        Fault('s', "stuck relay", BoardState.StuckRelay),
        Fault('h', "overheating", BoardState.Overheating),
        Fault('d', "diode", BoardState.DiodeFailed),
        new('b', "reboot", (_, _) => false, (board, _, _) => board.Reboot()),
        new('c', "cable out", (_, line) => line.IsPulled, (_, line, on) => line.IsPulled = on),
        new('n', "noise", (_, line) => line.Noise > 0, (_, line, on) => line.Noise = on ? UsualNoise : 0),
    ];

    private static Switch Fault(char key, string name, BoardState state) =>
        new(key, name, (board, _) => board.Fault == state, (board, _, on) => board.Fault = on ? state : null);
}
