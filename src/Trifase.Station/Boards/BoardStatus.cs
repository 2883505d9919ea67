namespace Trifase.Station.Boards;

internal enum BoardState
{
    Starting = 0x00,
    NoVehicle = 0x01,
    Connected = 0x02,
    Charging = 0x03,
    VentRequired = 0x04,
    DiodeFailed = 0x05,
    ResidualCurrent = 0x06,
    NoGround = 0x07,
    StuckRelay = 0x08,
    SelfTestFailed = 0x09,
    Overheating = 0x0A,
    OverCurrent = 0x0B,
    RelayOpen = 0x0E,
    Sleeping = 0xFE,
    Disabled = 0xFF,
}

internal static class BoardFlags
{
    public const int HardFault = 0x0002, AuthLock = 0x0008, RelayClosed = 0x0040, Vehicle = 0x0100, Timer = 0x1000, BootLock = 0x4000;

    private static readonly (int Bit, string Check)[] Checks =
        [(0x0002, "diode"), (0x0004, "ventilation"), (0x0008, "ground"), (0x0010, "stuck relay"), (0x0200, "GFI self-test"),
            (0x0400, "temperature")];

    /// <param name="settings">The flags of <c>GE</c>, which are others than those of <c>GS</c>.</param>
    public static string[] ChecksOff(int settings) => [.. Checks.Where(one => (settings & one.Bit) != 0).Select(one => one.Check)];
}

/// <param name="Flags">Null before protocol 5.</param>
internal sealed record BoardStatus(BoardState State, int? Flags)
{
    public bool IsAwake => State is not (BoardState.Sleeping or BoardState.Disabled);

    public bool IsFaultState => State is >= BoardState.VentRequired and < BoardState.Sleeping;

    /// <summary>It is none of the vehicle's, and would meet the next one too.</summary>
    public bool IsOwnFault => State is >= BoardState.NoGround and <= BoardState.Overheating or BoardState.RelayOpen;

    public Fault? Fault => IsFaultState ? BoardFaults.Of(State) : Has(BoardFlags.HardFault) ? BoardFaults.Halted : null;

    /// <summary>Null where this does not tell.</summary>
    public bool? HasVehicle => State switch
    {
        BoardState.NoVehicle => false,
        BoardState.Connected or BoardState.Charging or BoardState.VentRequired => true,
        BoardState.Sleeping when Flags is not null => Has(BoardFlags.Vehicle),
        _ => null,
    };

    public bool Has(int flag) => (Flags & flag) > 0;
}
