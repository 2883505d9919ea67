using System.Collections.Concurrent;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Harness;

/// <summary>A profile as a charger of either version gets it.</summary>
public sealed record Profile(int Id, int Evse, string Purpose, string Kind, int Level, string Unit, JsonNode Schedule)
{
    public JsonArray Periods => Schedule["chargingSchedulePeriod"]!.AsArray();

    public double Limit => (double)Periods[0]!["limit"]!;

    public double Amps => Unit == "A" ? Limit : Limit / 230 / ((int?)Periods[0]!["numberPhases"] ?? 3);

    public static Profile Of(JsonNode call)
    {
        var profile = (call["csChargingProfiles"] ?? call["chargingProfile"])!;
        var schedule = profile["chargingSchedule"] is JsonArray several ? several[0]! : profile["chargingSchedule"]!;
        return new(
            (int)(profile["id"] ?? profile["chargingProfileId"])!, (int)(call["evseId"] ?? call["connectorId"])!,
            profile.Text("chargingProfilePurpose"),
            profile.Text("chargingProfileKind"), (int)profile["stackLevel"]!, schedule.Text("chargingRateUnit"), schedule);
    }
}

/// <summary>A 32 A charger with one EVSE that obeys the profiles which it accepts.</summary>
public sealed class ProfileCharger(Api api, string id, string protocol = V16, string vendor = "Tests") : IDisposable
{
    private int transaction, sequence;

    public Charger Link { get; private set; } = null!;

    public ConcurrentDictionary<int, Profile> Held { get; } = [];

    public Dictionary<string, string> Settings { get; } = new() { ["ChargeProfileMaxStackLevel"] = "8" };

    /// <summary>Gives a status, an error's code, or null for silence.</summary>
    public Func<Profile, string?> Judge { get; set; } = _ => "Accepted";

    public bool IsCharging { get; private set; }

    public IEnumerable<Profile> Offered =>
        Link.Received.Where(call => call.Action == "SetChargingProfile").Select(call => Profile.Of(call.Payload));

    public double Amps => !IsCharging ? 0
        : (Held.Values.MaxBy(profile => (profile.Purpose == "TxProfile", profile.Level))?.Amps ?? 32) is >= 6 and var amps
            ? Math.Round(amps, 1)
        : 0;

    public TimeSpan ClockLag { get; set; }

    private string Now => (DateTimeOffset.UtcNow - ClockLag).ToString("O");

    /// <param name="node">Another than the one that it has used so far.</param>
    public async Task ConnectAsync(bool boots = true, Server? node = null)
    {
        api = node is null ? api : api.Through(node);
        Link?.Dispose();
        Link = await Charger.ConnectAsync(api.StationUrl(id), protocol, answer: Answer);
        if (boots)
        {
            await Link.CallAsync("BootNotification", protocol == V16
                ? new { chargePointVendor = vendor, chargePointModel = "One" }
                : new { reason = "PowerUp", chargingStation = new { vendorName = vendor, model = "One" } });
        }

        await Link.CallAsync("StatusNotification", protocol == V16
            ? new { connectorId = 1, status = IsCharging ? "Charging" : "Available", errorCode = "NoError" }
            : new { evseId = 1, connectorId = 1, connectorStatus = IsCharging ? "Occupied" : "Available", timestamp = Now });
    }

    /// <summary>Returns the session's id.</summary>
    public async Task<string> PlugInAsync(string token = Card)
    {
        IsCharging = true;
        if (protocol == V16)
        {
            var start = new { connectorId = 1, idTag = token, meterStart = 0, timestamp = Now };
            transaction = (int)(await Link.CallAsync("StartTransaction", start))["transactionId"]!;
        }
        else
        {
            await EventAsync("Started", 0, new { idToken = token, type = "ISO14443" });
        }
        return (await api.ListAsync($"sessions?station={id}"))[0].Text("id");
    }

    public Task LeaveAsync()
    {
        IsCharging = false;
        foreach (var profile in Held.Values.Where(profile => profile.Purpose == "TxProfile"))
            Held.TryRemove(profile.Id, out _);
        return protocol == V16
            ? Link.CallAsync("StopTransaction", new { transactionId = transaction, meterStop = 0, timestamp = Now })
            : EventAsync("Ended", 0);
    }

    public Task ReportAsync(double amps) => protocol == V16
        ? Link.CallAsync("MeterValues", new { connectorId = 1, transactionId = transaction, meterValue = Current($"{amps}") })
        : EventAsync("Updated", amps);

    public void Dispose() => Link?.Dispose();

    private object[] Current(object value) =>
        [new { timestamp = Now, sampledValue = new[] { new { value, measurand = "Current.Import", phase = "L1" } } }];

    private Task<JsonNode> EventAsync(string type, double amps, object? idToken = null) =>
        Link.EventAsync(type, sequence++, new { timestamp = Now, evse = new { id = 1 }, meterValue = Current(amps), idToken });

    private object? Answer(string action, JsonNode call)
    {
        switch (action)
        {
            case "GetConfiguration":
                return new
                {
                    configurationKey = Settings.Select(setting => new { key = setting.Key, value = setting.Value, @readonly = false }),
                };
            case "GetVariables":
                return "NotSupported";
            case "ClearChargingProfile":
                var ids = Held.Values.Where(held => held.Id == (int?)(call["id"] ?? call["chargingProfileId"])
                    || held.Purpose == (string?)call["chargingProfileCriteria"]?["chargingProfilePurpose"]).ToList();
                ids.ForEach(held => Held.TryRemove(held.Id, out _));
                return new { status = ids.Count > 0 ? "Accepted" : "Unknown" };
            case "SetChargingProfile":
                var profile = Profile.Of(call);
                var verdict = Judge(profile);
                if (verdict == "Accepted")
                    Held[profile.Id] = profile;
                return verdict switch
                {
                    "Accepted" or "Rejected" => new { status = verdict },
                    "DuplicateProfile" => new { status = "Rejected", statusInfo = new { reasonCode = verdict } },
                    _ => verdict,
                };
            default:
                return new { status = "Accepted" };
        }
    }
}
