using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Trifase.Core;
using Trifase.Core.Roaming;

namespace Trifase.Integrations.Ocpi;

/// <summary>
/// Our ids may be long, may hold any letter and differ only in case, and OCPI's may not. Partners keep these, so they must never change.
/// </summary>
internal static class OcpiIds
{
    public static string OfLocation(string? siteId, long stationKey) => siteId is null ? $"S{stationKey}" : $"L{Digest(siteId)}";

    public static string OfEvse(long stationKey, int? evse) => $"{stationKey}-{evse ?? 1}";

    /// <summary>Null if it is not of that form.</summary>
    public static (long StationKey, int Evse)? ParseEvse(string? uid) =>
        uid?.Split('-') is [var station, var number] && long.TryParse(station, CultureInfo.InvariantCulture, out var key)
        && int.TryParse(number, CultureInfo.InvariantCulture, out var evse) ? (key, evse) : null;

    public static string OfTariff(string id) =>
        id.Length <= 36 && id.All(one => char.IsAsciiLetterLower(one) || char.IsAsciiDigit(one) || one is '-' or '_')
            ? id
            : $"T{Digest(id)}";

    public static string OfSession(long key, Roamer? driver) => driver?.SessionId ?? Documents.IdOf(key);

    /// <summary>A tag that fits every version of OCPP.</summary>
    public static string StandInFor(string partnerId, OcpiToken token) => $"OCPI{Digest($"{partnerId}/{token.Id()}")}";

    private static string Digest(string text) => Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, 8);
}
