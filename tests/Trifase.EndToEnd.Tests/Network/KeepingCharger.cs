using System.Collections.Concurrent;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Network;

/// <summary>A 1.6 charger with settings and a local list, which outlast its connections.</summary>
public sealed class KeepingCharger(Api api, string id = "CP1") : IDisposable
{
    public Charger Link { get; private set; } = null!;

    public ConcurrentDictionary<string, string> Settings { get; } = [];

    /// <summary>Each token's status.</summary>
    public ConcurrentDictionary<string, string> List { get; } = [];

    public int Version { get; set; }

    /// <summary>Comes first. Null leaves the answer to the charger.</summary>
    public Func<string, JsonNode, object?> Quirk { get; set; } = (_, _) => null;

    /// <summary>As <c>Full A B</c>, or <c>Differential -A</c> for a removal.</summary>
    public List<string> Updates =>
        Link.CallsOf("SendLocalList").ConvertAll(call => string.Join(' ', call["localAuthorizationList"]!.AsArray()
        .Select(entry => $"{(entry!["idTagInfo"] is null ? "-" : "")}{entry.Text("idTag")}").Prepend(call.Text("updateType"))));

    public async Task<KeepingCharger> ConnectAsync(string firmware = "1.0")
    {
        Link?.Dispose();
        Link = await Charger.ConnectAsync(api.StationUrl(id), answer: (action, call) => Quirk(action, call) ?? Answer(action, call));
        await Link.BootAsync(firmware);
        return this;
    }

    public async Task LeaveAsync()
    {
        Link.Dispose();
        await api.UntilAsync($"stations/{id}", new { online = false });
    }

    public Task ShouldHoldAsync(params string[] entries) => Wait.Until(async () =>
    {
        Assert.Equal(entries, List.Select(entry => entry.Value == "Accepted" ? entry.Key : $"{entry.Key} {entry.Value}").Order(
            StringComparer.Ordinal));
        var stored = (await api.GetAsync($"stations/{id}/local-list")).ShouldHave(new { version = Version, entries = entries.Length });
        Assert.NotEqual("pending", stored.Text("status"));
    });

    public void Dispose() => Link?.Dispose();

    private object Answer(string action, JsonNode call)
    {
        switch (action)
        {
            case "GetConfiguration":
                var keys = call["key"]!.AsArray().Select(key => (string)key!).ToList();
                return new
                {
                    configurationKey = keys.Where(Settings.ContainsKey)
                        .Select(key => new { key, value = Settings[key], @readonly = key.EndsWith("Length", StringComparison.Ordinal) }),
                    unknownKey = keys.Except(Settings.Keys),
                };
            case "ChangeConfiguration":
                Settings[call.Text("key")] = call.Text("value");
                break;
            case "GetLocalListVersion":
                return new { listVersion = List.IsEmpty ? 0 : Version };
            case "SendLocalList":
                return new { status = Update(call) };
            case "GetDiagnostics":
                return new { fileName = "log.txt" };
            case "UpdateFirmware":
                return new { };
        }

        return new { status = "Accepted" };
    }

    private string Update(JsonNode call)
    {
        var entries = call["localAuthorizationList"]!.AsArray();
        var version = (int)call["listVersion"]!;
        var isFull = call.Text("updateType") == "Full";
        if (entries.Count > int.Parse(Settings.GetValueOrDefault("SendLocalListMaxLength", "999"), null))
            return "Failed";
        if (!isFull && version <= Version)
            return "VersionMismatch";
        if (isFull)
            List.Clear();
        foreach (var entry in entries)
        {
            if (entry!["idTagInfo"] is { } info)
                List[entry.Text("idTag")] = info.Text("status");
            else
                List.TryRemove(entry.Text("idTag"), out _);
        }

        Version = version;
        return "Accepted";
    }
}
