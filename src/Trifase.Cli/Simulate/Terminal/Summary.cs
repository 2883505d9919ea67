using System.Text.Json;
using Trifase.ChargePoint;
using static System.FormattableString;

namespace Trifase.Cli.Simulate.Terminal;

/// <summary>The stations' own record of a run, to hold against the server's.</summary>
internal static class Summary
{
    public static string AsText(IReadOnlyList<Player> players)
    {
        var (sessions, unsent) = (players.Sum(player => player.Sessions), players.Sum(player => player.Station.Charger.View.Queued));
        return Invariant($"{Count(players.Count, "station")}, {Count(sessions, "session")}, ")
            + Invariant($"{players.Sum(p => p.EnergyWh) / 1000m:0.000} kWh.")
            + (unsent > 0 ? $" The server still lacks {Count(unsent, "message")}." : "");
    }

    public static string AsJson(IReadOnlyList<Player> players) => JsonSerializer.Serialize(new
    {
        sessions = players.Sum(player => player.Sessions),
        energyWh = players.Sum(player => player.EnergyWh),
        stations = players.Select(player => new
        {
            id = player.Station.Identity,
            sessions = player.Sessions,
            energyWh = player.EnergyWh,
            unsent = player.Station.Charger.View.Queued,
            discarded = player.Discarded,
        }),
    });

    public static string Progress(IReadOnlyList<Player> players)
    {
        var views = players.Select(player => player.Station.Charger.View).ToList();
        var watts = players.Sum(player => player.Station.Hardware.Watts);
        return $"{views.Count(view => view.Link == LinkState.Online)} of {players.Count} online, "
            + Invariant($"{views.Sum(view => view.Evses.Count(evse => evse.Status == EvseStatus.Charging))} charging ")
            + Invariant($"at {watts / 1000:0.0} kW, ")
            + $"{Count(players.Sum(player => player.Sessions), "session")} ended, {views.Sum(view => view.Queued)} queued";
    }

    /// <summary>Parts of it come from the server, which must not be able to steer the terminal.</summary>
    public static string Line(Player player, ChargerEvent entry) => Printable(
        Invariant($"{entry.At.ToLocalTime():HH:mm:ss} {player.Station.Identity}{(entry.Evse > 0 ? $"/{entry.Evse}" : "")}  {entry.Text}"));

    public static string Printable(string text) => string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));

    private static string Count(int count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";
}
