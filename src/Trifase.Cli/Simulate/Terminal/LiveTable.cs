using System.Collections.Concurrent;
using Spectre.Console;
using Spectre.Console.Rendering;
using Trifase.ChargePoint;
using static System.FormattableString;

namespace Trifase.Cli.Simulate.Terminal;

/// <summary>A row for each EVSE, as many as the terminal holds, with the latest events and the keys beneath.</summary>
internal sealed class LiveTable(IReadOnlyList<Player> players, string title, Action quit)
{
    private const int EventLines = 5, OtherLines = 12;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(40);

    private readonly List<(Player Player, int Evse)> rows =
        [.. players.SelectMany(player => player.Station.Hardware.Nameplate.Evses.Select((_, index) => (player, index + 1)))];

    private readonly ConcurrentQueue<string> events = new(Enumerable.Repeat(" ", EventLines));
    private int chosen, top;

    private static int Height => Math.Max(1, AnsiConsole.Profile.Height - EventLines - OtherLines);

    public Task ShowAsync(CancellationToken finished)
    {
        foreach (var player in players)
        {
            player.Station.Charger.Logged += entry =>
            {
                events.Enqueue(Summary.Line(player, entry));
                events.TryDequeue(out _);
            };
        }

        return AnsiConsole.Live(Draw()).StartAsync(async screen =>
        {
            for (var tick = 0; !finished.IsCancellationRequested; tick++)
            {
                if (TakeKeys() || tick % 10 == 0)
                    screen.UpdateTarget(Draw());
                await Task.Delay(Tick, CancellationToken.None);
            }

            screen.UpdateTarget(Draw());
        });
    }

    private static Text Cell(string text, Color? color = null) => new Text(Summary.Printable(text), new Style(color)).Ellipsis();

    /// <summary>In short lines of our own, since wrapping would part a key from its label.</summary>
    private static IEnumerable<Markup> Legend(string heading, IEnumerable<(string Key, string Label)> keys, int perLine) => keys
        .Select(key => $"[bold]{key.Key}[/] [grey]{key.Label}[/]").Chunk(perLine)
        .Select((line, index) => new Markup($"[grey]{(index == 0 ? heading : new(' ', heading.Length))}[/]{string.Join("  ", line)}"));

    private static Color? ColorOf(EvseStatus status) => status switch
    {
        EvseStatus.Available => Color.Green,
        EvseStatus.Charging => Color.DeepSkyBlue1,
        EvseStatus.Faulted => Color.Red,
        EvseStatus.Unavailable => Color.Grey,
        _ => Color.Yellow,
    };

    private bool TakeKeys()
    {
        var hadAny = false;
        for (; Console.KeyAvailable; hadAny = true)
        {
            var key = Console.ReadKey(intercept: true);
            chosen = Math.Clamp(chosen + key.Key switch
            {
                ConsoleKey.UpArrow => -1,
                ConsoleKey.DownArrow => 1,
                ConsoleKey.PageUp => -Height,
                ConsoleKey.PageDown => Height,
                ConsoleKey.Home => -rows.Count,
                ConsoleKey.End => rows.Count,
                _ => 0,
            }, 0, rows.Count - 1);
            if (key.Key == ConsoleKey.Q)
                quit();
            else
                Keyboard.Press(char.ToLowerInvariant(key.KeyChar), rows[chosen].Player, rows[chosen].Evse);
        }

        return hadAny;
    }

    private Rows Draw()
    {
        var table = new Table().Border(TableBorder.Simple).Collapse();
        foreach (var (index, heading) in ((string[])["  EVSE", "Link", "Status", "Token", "kW", "kWh", "SoC", "Queue"]).Index())
        {
            table.AddColumn(
                new TableColumn(heading) { NoWrap = true, Alignment = index < 4 ? Justify.Left : Justify.Right }.PadRight(0).PadLeft(0));
        }

        top = Math.Clamp(top, Math.Max(0, chosen - Height + 1), chosen);
        for (var index = top; index < Math.Min(rows.Count, top + Height); index++)
            table.AddRow(Row(rows[index].Player, rows[index].Evse, isChosen: index == chosen));

        var view = rows[chosen].Player.Station.Charger.View;
        var width = Math.Max(1, AnsiConsole.Profile.Width - 1);
        Text Line(string text, Color? color) => Cell(text.Length > width ? $"{text[..(width - 1)]}…" : text, color);
        return new([
            Line(title, Color.Grey),
            Line(Summary.Progress(players), color: null),
            table,
            Line(view[rows[chosen].Evse].Fault?.Info ?? view.Problem?.Message ?? " ", Color.Red),
            .. events.Take(EventLines).Select(line => Line(line, Color.Grey)),
            .. Legend("", Keyboard.Actions, perLine: 7),
            .. Legend("Break or mend:  ", Keyboard.Faults, perLine: 4),
        ]);
    }

    private static IRenderable[] Row(Player player, int number, bool isChosen)
    {
        var (view, bay) = (player.Station.Charger.View, player.Station.Hardware[number]);
        var evse = view[number];
        var name = Summary.Printable($"{(isChosen ? '>' : ' ')} {player.Station.Identity}/{number}");
        return
        [
            new Text(name, new Style(decoration: isChosen ? Decoration.Invert : null)),
            Cell($"{view.Link}", view.Link == LinkState.Online ? Color.Green : Color.Red),
            Cell($"{evse.Status}".PadRight(13), ColorOf(evse.Status)),
            Cell((evse.Token?.Id ?? "").PadRight(12)),
            Cell(bay.Watts > 0 ? Invariant($"{bay.Watts / 1000,6:0.0}") : "     -"),
            Cell(evse.SessionStartWh is { } start ? Invariant($"{(bay.RegisterWh - start) / 1000.0,7:0.00}") : "      -"),
            Cell(bay.Vehicle is null ? "    -" : Invariant($"{bay.StateOfCharge,4:0}%")),
            Cell($"{view.Queued}"),
        ];
    }
}
