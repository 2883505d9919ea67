using Trifase.Station.Display;

namespace Trifase.Station.Emulation;

/// <summary>How an emulated board answers each request, by its version.</summary>
internal sealed class EmulatedFirmware(EmulatedBoard board)
{
    private const int LeastAmps = 6, BuildAmps = 80;

    private static readonly (bool, string) Done = (true, ""), Refused = (false, "");

    private EmulatedModel Model => board.Model;

    /// <param name="line">From its <c>$</c> to before its CR.</param>
    public RapiFrame Answer(string line)
    {
        var request = RapiFrame.Parse(line);
        var (isOk, fields) = request is null ? Refused : Carry(request, line);
        return new(isOk ? "OK" : "NK", fields.Split(' ', StringSplitOptions.RemoveEmptyEntries), Model.Is(3) ? request?.Sequence ?? 0 : 0,
            Model.Is(2));
    }

    private static (bool, string) Did(Action act)
    {
        act();
        return Done;
    }

    private (bool IsOk, string Fields) Carry(RapiFrame request, string line) => request.Name switch
    {
        "GV" => (true, $"{Model.Firmware} {Model.Protocol}"),
        "GS" => (true, Model.Is(5) ? $"{(int)board.State:x2} 0 {(board.IsPlugged ? 2 : 1):x2} {board.Flags:x4}" : $"{(int)board.State} 0"),
        "G0" when Model.Is(3) => (true, board.IsPlugged ? "1" : "0"),
        "GG" => (true, $"{board.DrawnAmps * 1000} {(Model.Is(5) ? (long)(board.Volts * 1000) : -1)}"),
        "GU" => (true, $"{(long)board.SessionWs} {board.LifetimeWh}"),
        "GE" => (true, $"{board.Amps} 0001"),
        "GC" => (true, $"{LeastAmps} {BuildAmps}{(Model.Is(5) ? $" {board.Amps}" : "")}{(Model.Is(5, 1) ? $" {board.StoredAmps}" : "")}"),
        "GP" => (true, $"{(board.Fault == BoardState.Overheating ? 710 : 285)} -2560 -2560"),
        "GY" when Model.Is(5) => (true, HeartbeatFields()),
        "SY" when Model.Is(5) => Supervise(request),
        "SC" when request.Number(0) is { } amps => SetAmps((int)(amps & 0xFF), request.Fields.ElementAtOrDefault(1), line),
        "SV" when Model.Is(5, 1, 3) && request.Number(0) is { } millivolts => Did(() => board.Volts = millivolts / 1000.0),
        "FE" => Did(board.Wake),
        "FS" => Did(board.Sleep),
        "FR" => Did(board.Reboot),
        "F0" when Model.Is(3) => Done,
        "FB" when request.Number(0) is >= 0 and <= 7 and var colour => Did(() => board.Colour = (Colour)colour),
        "FP" when (request.Number(0), request.Number(1)) is ( >= 0 and < Screen.Width and var column, >= 0 and <= 1 and var row) =>
            Did(() => board.Write((int)column, (int)row, string.Join(' ', request.Fields[2..]))),
        "FF" or "SK" or "SL" or "SD" or "SF" or "SG" or "SR" or "SV" => Did(() => board.Harm.Add(line)),
        _ => Refused,
    };

    private string HeartbeatFields() => $"{board.Heartbeat.Seconds} {board.Heartbeat.Amps} {board.Heartbeat.Trigger}";

    private (bool, string) Supervise(RapiFrame request)
    {
        board.Pulse();
        if ((request.Number(0), request.Number(1)) is ({ } seconds, { } amps))
            board.Heartbeat = ((int)seconds, (int)amps, board.Heartbeat.Trigger);
        else if (request.Number(0) == 165 && board.Heartbeat.Trigger == 2)
            (board.Heartbeat, board.Amps) = (board.Heartbeat with { Trigger = 1 }, board.StoredAmps);
        return (request.Fields is not [] || board.Heartbeat.Trigger != 2, HeartbeatFields());
    }

    private (bool, string) SetAmps(int amps, string? letter, string line)
    {
        var isVolatile = Model.Is(2, 0, 2) && letter?[0] == (Model.Is(4) ? 'V' : 'N');
        board.Amps = Math.Clamp(amps, LeastAmps, isVolatile && Model.Is(5) ? board.StoredAmps : BuildAmps);
        if (!isVolatile)
        {
            board.StoredAmps = board.Amps;
            board.Harm.Add(line);
        }

        return (board.Amps == amps, Model.Is(2, 0, 3) ? $"{board.Amps}" : "");
    }
}
