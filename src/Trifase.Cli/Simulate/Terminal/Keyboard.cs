namespace Trifase.Cli.Simulate.Terminal;

/// <summary>What the keys do to the chosen EVSE. A fault's key breaks it, and mends it the next time.</summary>
internal static class Keyboard
{
    private const string StrangersCard = "UNKNOWN";

    public static IEnumerable<(string Key, string Label)> Actions =>
        [("↑↓", "choose"), ("p", "plug"), ("s", "swipe"), ("w", "wrong card"), ("u", "unplug"), ("r", "repair all"), ("q", "quit")];

    public static IEnumerable<(string Key, string Label)> Faults => Breakdown.All.Select(fault => ($"{fault.Key}", fault.Name));

    public static void Press(char key, Player player, int evse)
    {
        var station = player.Station;
        switch (key)
        {
            case 'p' when station.Hardware[evse].Vehicle is null:
                station.Hardware.Plug(evse, player.Vehicle);
                break;
            case 'u':
                station.Hardware.Unplug(evse);
                break;
            case 's' or 'w':
                station.Charger.Present(new(key == 's' ? player.Token : StrangersCard), evse);
                break;
            default:
                foreach (var fault in Breakdown.All.Where(fault => key == 'r' ? fault.IsBroken(station, evse) : fault.Key == key))
                    _ = fault.Set(station, evse, !fault.IsBroken(station, evse));
                break;
        }
    }
}
