using System.Text.Json;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Harness;

/// <summary>A charger's usual messages, with defaults that make a clean session of 7,000 Wh in an hour.</summary>
public static class Messages
{
    public const string Card = "04A1B2C3";

    public static Task<JsonNode> BootAsync(this Charger charger, string firmwareVersion = "1.0", string model = "One") =>
        charger.CallAsync("BootNotification", charger.Is2x
            ? new { reason = "PowerUp", chargingStation = new { vendorName = "Tests", model, firmwareVersion } }
            : new { chargePointVendor = "Tests", chargePointModel = model, firmwareVersion });

    public static Task<JsonNode> FaultAsync(this Charger charger, string errorCode = "GroundFailure", string? vendorErrorCode = null) =>
        charger.CallAsync("StatusNotification", new { connectorId = 1, status = "Faulted", errorCode, vendorErrorCode });

    /// <summary>A start at this very moment.</summary>
    public static Task<JsonNode> StartNowAsync(this Charger charger, string idTag = Card) =>
        charger.CallAsync("StartTransaction", new { connectorId = 1, idTag, meterStart = 0, timestamp = In(0) });

    public static Task<JsonNode> StopNowAsync(this Charger charger, JsonNode start, int meterStop = 500) =>
        charger.CallAsync("StopTransaction", new { transactionId = (int)start["transactionId"]!, meterStop, timestamp = In(0) });

    public static Task<JsonNode> HeartbeatAsync(this Charger charger) => charger.CallAsync("Heartbeat", "{}");

    public static Task<JsonNode> StatusAsync(this Charger charger, string status, string? timestamp = null, int connectorId = 1) =>
        charger.CallAsync("StatusNotification", new { connectorId, status, errorCode = "NoError", timestamp });

    public static async Task<string> VerdictAsync(this Charger charger, string idTag) => charger.Is2x
        ? (await charger.CallAsync("Authorize", new { idToken = new { idToken = idTag, type = "ISO14443" } }))["idTokenInfo"].Text("status")
        : (await charger.CallAsync("Authorize", new { idTag }))["idTagInfo"].Text("status");

    public static Task<JsonNode> TryStartAsync(
        this Charger charger, double minute = 0, int meterStart = 1000, string idTag = Card, int connectorId = 1) =>
        charger.CallAsync("StartTransaction", new { connectorId, idTag, meterStart, timestamp = At(minute) });

    public static async Task<int> StartAsync(
        this Charger charger, double minute = 0, int meterStart = 1000, string idTag = Card, int connectorId = 1) =>
        (int)(await charger.TryStartAsync(minute, meterStart, idTag, connectorId))["transactionId"]!;

    public static Task<JsonNode> MeterAsync(this Charger charger, int? transactionId, double minute, int wh, int connectorId = 1) =>
        charger.CallAsync("MeterValues", new { connectorId, transactionId, meterValue = new[] { Reading(minute, wh) } });

    public static Task<JsonNode> StopAsync(
        this Charger charger, int transactionId, double minute = 60, int meterStop = 8000, string? idTag = null) =>
        charger.CallAsync("StopTransaction", new { transactionId, meterStop, timestamp = At(minute), idTag });

    public static object Reading(double minute, int wh) => new { timestamp = At(minute), sampledValue = new[] { new { value = $"{wh}" } } };

    /// <summary>A 2.0.1 event, ten minutes and 1,000 Wh after the one before.</summary>
    /// <param name="more">Further fields, or others in place of the usual ones.</param>
    public static Task<JsonNode> EventAsync(
        this Charger charger, string eventType, int seqNo, object? more = null, string transactionId = "t-1")
    {
        var timestamp = At(seqNo * 10);
        var payload = JsonSerializer.SerializeToNode(new
        {
            eventType,
            seqNo,
            timestamp,
            triggerReason = "Trigger",
            transactionInfo = new { transactionId },
            meterValue = new[] { new { timestamp, sampledValue = new[] { new { value = 1000 * (seqNo + 1) } } } },
        })!;
        more ??= eventType == "Started" ? new { evse = new { id = 1 }, idToken = new { idToken = Card, type = "ISO14443" } } : new { };
        foreach (var (name, value) in JsonSerializer.SerializeToNode(more)!.AsObject())
            payload[name] = value?.DeepClone();
        return charger.CallAsync("TransactionEvent", payload);
    }
}
