using System.Text.Json;

namespace Trifase.Acceptance.Serving;

/// <summary>One of the bus extension's two messages. The schema of DataTransfer leaves its fields no place but <c>data</c>.</summary>
internal sealed class BusMessage
{
    public const string OfCharger = "ChargerStatusNotification", OfVehicle = "VehicleStatusNotification";

    private readonly Dictionary<string, string> fields = new(StringComparer.OrdinalIgnoreCase);

    public BusMessage(DataTransferRequest transfer)
    {
        try
        {
            foreach (var field in JsonElement.Parse(transfer.Data ?? "").EnumerateObject())
                fields[field.Name] = field.Value.ToString();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // It then has no fields, and a test names the first that it misses.
        }
    }

    public string? this[string field] => fields.GetValueOrDefault(field) is { Length: > 0 } text ? text : null;

    public static bool IsOne(DataTransferRequest transfer) => Is(transfer, OfCharger) || Is(transfer, OfVehicle);

    public static bool Is(DataTransferRequest transfer, string name) => name.Equals(transfer.MessageId, StringComparison.OrdinalIgnoreCase);

    public bool? Flag(string field) => this[field]?.ToLowerInvariant() switch { "1" or "true" => true, "0" or "false" => false, _ => null };
}
