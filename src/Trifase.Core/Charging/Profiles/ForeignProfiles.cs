using System.Text.Json;
using Trifase.Core.Stations;

namespace Trifase.Core.Charging;

/// <summary>
/// A raw call must not lift a limit that a site counts on. A station's maximum profile can only lower, and is let through.
/// </summary>
internal static class ForeignProfiles
{
    public static bool WouldInterfere(string action, JsonElement payload)
    {
        var fields = FieldsOf(payload).ToList();
        bool Is(JsonProperty field, params string[] names) => names.Contains(field.Name, StringComparer.OrdinalIgnoreCase);

        var purposes = fields.FindAll(field => Is(field, "chargingProfilePurpose")).ConvertAll(field => field.Value.ToString());
        var hasOurId = fields.Exists(field => Is(field, "id", "chargingProfileId") && field.Value.ValueKind == JsonValueKind.Number
            && field.Value.TryGetDouble(out var id) && ProfileWriter.IsOwnId(id));
        var isMaximumOnly = purposes is [_, ..] && purposes.TrueForAll(purpose => purpose.EndsWith("MaxProfile", StringComparison.Ordinal));
        var hasSetpoint = fields.Exists(field => field.Name.StartsWith("setpoint", StringComparison.OrdinalIgnoreCase));
        return action is "UsePriorityCharging" or "SetDERControl" || hasSetpoint
            || ((action == "ClearChargingProfile" || (purposes is [_, ..] && action != "GetChargingProfiles"))
                && (hasOurId || !isMaximumOnly));
    }

    public static ProblemException Refusal(Station station) => ProblemException.Conflict(
        $"The site '{station.SiteId}' sets this station's current, and that call could overload it. Cap or pause the session, or add a "
        + "profile to the site.");

    private static IEnumerable<JsonProperty> FieldsOf(JsonElement element) => element.ValueKind switch
    {
        JsonValueKind.Object => element.EnumerateObject().SelectMany(field => FieldsOf(field.Value).Prepend(field)),
        JsonValueKind.Array => element.EnumerateArray().SelectMany(FieldsOf),
        _ => [],
    };
}
