using Trifase.Station.Display;
using Trifase.Station.Readers;
using static System.FormattableString;

namespace Trifase.Station.Emulation;

/// <summary>The emulator's display and keys. In a pipe, it prints a line for each change and takes the same keys.</summary>
internal sealed class Front(EmulatedBoard board, EmulatedLine line, string port)
{
    private const string Escape = "\e[";

    private readonly TaskCompletionSource quit = new();

    public async Task RunAsync()
    {
        var title = $"OpenEVSE {board.Model.Firmware}, RAPI {board.Model.Protocol}. Run: trifase-station --evse {port}";
        _ = OwnThread.Run(TakeKeys);
        Console.Write(Console.IsOutputRedirected ? $"{title}\n" : $"{Escape}2J");
        for (string? shown = null; !quit.Task.IsCompleted; await Task.Delay(100))
        {
            var picture = board.Do(_ => Console.IsOutputRedirected ? $"[{board.Text}] {board.Colour}; {Facts()}\n" : Draw(title));
            if (picture != shown)
                Console.Write(shown = picture);
        }
    }

    private void TakeKeys()
    {
        while ((Console.IsInputRedirected ? Console.In.Read() : Console.ReadKey(intercept: true).KeyChar) is >= 0 and var key)
        {
            if (key == 'q')
                quit.TrySetResult();
            foreach (var pressed in Switch.All.Where(one => one.Key == key))
            {
                board.Do(_ =>
                {
                    pressed.Set(board, line, !pressed.IsOn(board, line));
                    return 0;
                });
            }
        }
    }

    private string Facts() =>
        $"{board.State}, pilot {board.Amps} A, relay {(board.IsRelayClosed ? "closed" : "open")}, drawing {board.DrawnAmps} A";

    /// <summary>The board's colours have the numbers of a terminal's.</summary>
    private string Draw(string title)
    {
        var light =
            $"{Escape}{(board.Colour is Colour.Blue or Colour.Red or Colour.Violet or Colour.Off ? 97 : 30)};{40 + (int)board.Colour}m";
        var keys = Switch.All.Select(one =>
            $"{Escape}{(one.IsOn(board, line) ? 7 : 0)}m{one.Key} {one.Name}{Escape}0m{new(' ', 18 - one.Name.Length)}");
        string[] rows =
        [
            title, "", .. board.Lines.Select(text => $"    {light}  {new string(text)}  {Escape}0m"), "",
            Facts(), Invariant($"{board.DeliveredWh / 1000:0.000} kWh delivered"), "",
            .. keys.Append("q quit").Chunk(4).Select(row => string.Concat(row)),
        ];
        return $"{Escape}H{string.Concat(rows.Select(row => $"{row}{Escape}K\n"))}";
    }
}
