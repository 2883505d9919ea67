using static Trifase.Acceptance.Tests.Harness.Way;

namespace Trifase.Acceptance.Tests;

internal static partial class Defects
{
    private static Defect[] OfOfflineWork() =>
    [
        new("8", "keeps no queue", "Nothing from the time without a link", Queued(passing => passing.Swallowed = Empty)),
        new("8", "loses one reading", "lie 10 s apart", Queued(passing => passing.Swallowed = Empty, only: 2)),
        new("8", "trickles its queue", "It took", Queued(passing => passing.Delay = TimeSpan.FromSeconds(4))),
        new("8", "sends its oldest last", "out of order", Queued(passing => Overtaken(passing), only: 1)),
        new("8", "stamps its queue with the present", "Nothing from the time without a link", factory => Queued(passing =>
            passing.Payload["meterValue"]![0]!["timestamp"] = $"{factory.Now.UtcDateTime:O}")(factory)),
        new("9", "loses an offline stop", "No StopTransaction", Omits("StopTransaction")),
        new("9", "gives offline readings a placeholder", "does not name its transaction",
            Queued(passing => passing.Payload["transactionId"] = -1)),
        new("9", "starts from another register", "the second begins at", On(Call, "StartTransaction", passing =>
            passing.Payload["meterStart"] = (long)passing.Payload["meterStart"]! * 9)),
        new("9", "names the first card again", "names the tag '04A1B2C3'", Sets(Call, "StartTransaction", "idTag", "04A1B2C3")),
        new("10", "downloads at once", "before the given time", Sets(Command, "UpdateFirmware", "retrieveDate", "2026-01-01T00:00:00Z")),
        new("10", "never downloads", "No FirmwareStatusNotification", Ignores("UpdateFirmware", answer: Empty)),
        new("10", "skips a status", "It has reported", Omits("FirmwareStatusNotification", Has("status", "Downloaded"))),
        new("10", "only pretends", "not asked for the file", Sets(Command, "UpdateFirmware", "location", "nowhere:at-all")),
        new("11", "takes a stale version", "not with VersionMismatch", Sets(Answer, "SendLocalList", "status", "Accepted")),
        new("11", "reports an old version", "reports version 1", Ignores("SendLocalList", Has("updateType", "Differential"))),
        new("11", "has no list", "no local list", Sets(Answer, "GetLocalListVersion", "listVersion", -1)),
        new("12", "takes any listed card", "its list blocks", ListedAs("Accepted")),
        new("12", "takes unknown cards", "not in its list", Key("AllowOfflineTxForUnknownId", entry => entry["value"] = "false")
            + On(Command, "GetLocalListVersion", passing =>
                passing.Wire.Command("ChangeConfiguration", new { key = "AllowOfflineTxForUnknownId", value = "true" }))),
        new("12", "merges a full list", "a full update has taken out",
            Sets(Command, "SendLocalList", "updateType", "Differential")),
        new("12", "takes no listed card", "its list accepts", ListedAs("Blocked")),
        new("13", "goes by its list", "No Authorize", factory => On(
            Call, "Authorize", passing => passing.Swallowed = new { idTagInfo = new { status = "Blocked" } }, NthOnwards(2))(factory)),
        new("13", "asks and still refuses", "No StartTransaction",
            Sets(Reply, "Authorize", "idTagInfo", new JsonObject { ["status"] = "Blocked" })),
    ];

    private static Action<Factory> ListedAs(string status) => On(Command, "SendLocalList", passing =>
        passing.Payload["localAuthorizationList"]!.AsArray().Select(entry => entry!["idTagInfo"]).OfType<JsonNode>().ToList()
            .ForEach(info => info["status"] = status));

    /// <summary>For the readings that were made a while before they are sent.</summary>
    /// <param name="only">Which of them, from 1.</param>
    private static Action<Factory> Queued(Action<Passing> change, int? only = null) => factory =>
    {
        var seen = 0;
        bool IsOld(Passing passing) =>
            factory.Connections > 1 && (DateTimeOffset)passing.Payload["meterValue"]![0]!["timestamp"]! < factory.Now;
        On(Call, "MeterValues", change, passing => IsOld(passing) && (only is null || ++seen == only))(factory);
    };

    /// <summary>A reading of a moment later goes ahead of it.</summary>
    private static void Overtaken(Passing passing)
    {
        var later = passing.Payload.DeepClone();
        later["meterValue"]![0]!["timestamp"] = Later(later["meterValue"]![0]!["timestamp"], 5);
        passing.Wire.Tell("MeterValues", later);
    }
}
