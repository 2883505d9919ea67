
namespace Trifase.Cli.Simulate.Scenarios;

/// <summary>Reads a scenario file. What stands at its top holds for every station that does not say otherwise.</summary>
internal static class ScenarioReader
{
    private static readonly string[] StationFields = ["model", "protocol", "phases", "amps", "password", "settings", "steps", "repeat"];

    public static Scenario Read(string file, StationPlan fromFlags)
    {
        var root = Node.Load(file);
        var top = root.Fields([.. StationFields, "speed", "stations"]);
        var (template, speed) = (Apply(top, fromFlags, root), top.GetValueOrDefault("speed")?.Number(0.01, SimulateFlags.MostSpeed));
        if (top.GetValueOrDefault("stations") is not { } list)
        {
            var steps = top.GetValueOrDefault("steps") ?? throw root.Problem("It has neither steps nor stations.");
            return new(WithSteps(template, steps), null, speed);
        }

        var stations = new Dictionary<string, StationPlan>();
        foreach (var item in list.Items)
        {
            var fields = item.Fields(["id", .. StationFields]);
            var id = fields.GetValueOrDefault("id") is { IsEmpty: false, Text.Length: > 0 } named
                ? named.Text
                : throw item.Problem("A station needs an id.");
            var plan = WithSteps(
                Apply(fields, template, item) with { Id = id }, fields.GetValueOrDefault("steps") ?? top.GetValueOrDefault("steps"));
            if (!stations.TryAdd(id, plan))
                throw item.Problem($"The station {id} is there twice.");
        }

        return new(template, [.. stations.Values], speed);
    }

    private static StationPlan Apply(Dictionary<string, Node> fields, StationPlan plan, Node place)
    {
        var settings = new Dictionary<string, string>(plan.Settings);
        foreach (var (name, value) in fields.GetValueOrDefault("settings")?.Fields() ?? [])
            settings[name] = value.Text;

        return plan with
        {
            Source = (fields.GetValueOrDefault("settings") ?? place).Source,
            Model = fields.GetValueOrDefault("model")?.Choice(StationPlan.Models, model => model) ?? plan.Model,
            Protocol = fields.GetValueOrDefault("protocol")?.Choice(StationPlan.Protocols, version => version.Subprotocol) ?? plan.Protocol,
            Phases = fields.GetValueOrDefault("phases")?.Choice([1, 3], phases => $"{phases}") ?? plan.Phases,
            Amps = fields.GetValueOrDefault("amps")?.Whole(StationPlan.LeastAmps, StationPlan.MostAmps) ?? plan.Amps,
            Password = fields.GetValueOrDefault("password")?.Text ?? plan.Password,
            Repeat = fields.GetValueOrDefault("repeat")?.Whole(1, 1_000_000) ?? plan.Repeat,
            Settings = settings,
        };
    }

    private static StationPlan WithSteps(StationPlan plan, Node? steps) =>
        plan with { Steps = steps?.Items.Select(step => StepReader.Read(step, plan)).ToList() };
}
