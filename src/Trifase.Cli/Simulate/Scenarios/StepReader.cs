using System.Text.Json;
using Trifase.ChargePoint;
using Trifase.ChargePoint.Simulation;

namespace Trifase.Cli.Simulate.Scenarios;

/// <summary>Reads one step: an action with its value, and perhaps what qualifies it.</summary>
internal static class StepReader
{
    private static readonly Dictionary<string, string[]> Qualifiers = new()
    {
        ["plug"] = ["evse", "refused"],
        ["swipe"] = ["evse", "refused"],
        ["unplug"] = ["evse"],
        ["wait"] = [],
        ["until"] = ["evse", "within"],
        ["break"] = ["evse"],
        ["mend"] = ["evse"],
    };

    public static Step Read(Node node, StationPlan plan)
    {
        if (!node.IsMap)
        {
            var bare = node.Choice(Qualifiers.Keys, action => action);
            return bare == "plug" ? new PlugStep(vehicle => vehicle) { Source = node.Source }
                : bare == "unplug" ? new UnplugStep { Source = node.Source }
                : throw node.Problem($"{bare} needs a value, as in '{bare}: …'.");
        }

        if (node.Fields([.. Qualifiers.Keys, "evse", "refused", "within"]).Keys.Where(Qualifiers.ContainsKey).ToList() is not [var name])
            throw node.Problem($"A step has exactly one of {string.Join(", ", Qualifiers.Keys)}. Begin each with '-'.");

        var fields = node.Fields([name, .. Qualifiers[name]]);
        return ReadAction(name, fields, plan) with
        {
            Source = node.Source,
            Evse = fields.GetValueOrDefault("evse")
                ?.Choice(Enumerable.Range(1, plan.Model == StationPlan.DualDc ? 2 : 1), evse => $"{evse}") ?? 1,
            IsRefused = fields.GetValueOrDefault("refused")?.Flag ?? false,
        };
    }

    private static Step ReadAction(string name, Dictionary<string, Node> fields, StationPlan plan) => (name, fields[name]) switch
    {
        ("plug", var vehicle) => new PlugStep(ReadVehicle(vehicle)),
        ("unplug", { IsEmpty: true }) => new UnplugStep(),
        ("unplug", var value) => throw value.Problem("unplug takes no value. Name its EVSE beside it, as in '{ unplug, evse: 2 }'."),
        ("swipe", { IsEmpty: true } value) => throw value.Problem("swipe needs a card."),
        ("swipe", var card) => new SwipeStep(card.Text),
        ("wait", var time) => new WaitStep(time.Duration),
        ("until", var status) => new UntilStep(
            status.Choice(Enum.GetValues<EvseStatus>(), known => JsonNamingPolicy.CamelCase.ConvertName($"{known}")),
            fields.GetValueOrDefault("within")?.Duration ?? TimeSpan.FromDays(1)),
        var (_, fault) => new FaultStep(fault.Choice(FaultsOf(plan, mends: name == "mend"), known => known.Name), Breaks: name == "break"),
    };

    private static IEnumerable<Breakdown> FaultsOf(StationPlan plan, bool mends) => Breakdown.All.Where(fault =>
        !(fault.Name == Breakdown.Module && plan.Model == StationPlan.Ac) && !(fault.Name == Breakdown.Clock && mends));

    private static Func<Vehicle, Vehicle> ReadVehicle(Node node)
    {
        var fields = node.IsEmpty ? [] : node.Fields("batteryKwh", "stateOfCharge", "target", "maxAmps", "phases", "maxKw", "volts", "mac");
        double? Number(string name, double least, double most) => fields.GetValueOrDefault(name)?.Number(least, most);

        var (battery, percent, target) = (Number("batteryKwh", 0.1, 5000), Number("stateOfCharge", 0, 100), Number("target", 0, 100));
        var (amps, kw, volts) = (Number("maxAmps", 0, 100), Number("maxKw", 0, 5000), Number("volts", 50, 1500));
        var (phases, mac) = (fields.GetValueOrDefault("phases")?.Whole(1, 3), fields.GetValueOrDefault("mac")?.Text);
        return usual => usual with
        {
            BatteryKwh = battery ?? usual.BatteryKwh,
            StateOfCharge = percent ?? usual.StateOfCharge,
            Target = target ?? usual.Target,
            MaxAmps = amps ?? usual.MaxAmps,
            Phases = phases ?? usual.Phases,
            MaxKw = kw ?? usual.MaxKw,
            Volts = volts ?? usual.Volts,
            Mac = mac ?? usual.Mac,
        };
    }
}
