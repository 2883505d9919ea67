using static Trifase.ChargePoint.Hardware.FaultKind;

namespace Trifase.Station.Boards;

/// <summary>The station's faults, with their vendor codes.</summary>
internal static class BoardFaults
{
    public static Fault Overdraw { get; } = Latching(OverCurrent, "OVERDRAW", "The vehicle draws more than it is offered");

    /// <summary>A fault from which only an unplugging or a restart of the board leads out, hidden by its sleep.</summary>
    public static Fault Halted { get; } = Latching(Controller, "BOARD_HALTED", "The board has halted on a fault");

    /// <summary>A session goes on once it is back.</summary>
    public static Fault Lost { get; } = new(Controller, FaultEffect.Suspends, "BOARD_LOST", "The board does not answer");

    public static Fault ReaderLost { get; } = new(Reader, FaultEffect.Warns, "READER_LOST", "The card reader does not answer");

    public static Fault Of(BoardState state) => state switch
    {
        BoardState.VentRequired => Latching(Other, "VENT_REQUIRED", "The vehicle asks for ventilation"),
        BoardState.DiodeFailed => Latching(VehicleCommunication, "DIODE_CHECK", "The vehicle's diode check has failed"),
        BoardState.ResidualCurrent => Latching(GroundFailure, "GFCI_FAULT", "Residual current detected"),
        BoardState.NoGround => Latching(GroundFailure, "NO_GROUND", "No ground"),
        BoardState.StuckRelay => Latching(PowerSwitch, "STUCK_RELAY", "The relay is stuck closed"),
        BoardState.SelfTestFailed => Latching(GroundFailure, "GFCI_SELF_TEST", "The residual-current self-test has failed"),
        BoardState.Overheating => Latching(HighTemperature, "OVER_TEMPERATURE", "Too hot to charge"),
        BoardState.OverCurrent => Latching(OverCurrent, "OVER_CURRENT", "Over-current protection tripped"),
        BoardState.RelayOpen => Latching(PowerSwitch, "RELAY_CLOSURE", "The relay does not close"),
        _ => Latching(Other, $"STATE_{(int)state:X2}", "The board reports an unknown fault"),
    };

    private static Fault Latching(FaultKind kind, string code, string info) =>
        new(kind, FaultEffect.Suspends, code, info) { Latches = true };
}
