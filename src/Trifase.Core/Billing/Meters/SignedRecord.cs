using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Trifase.Core.Billing;

/// <param name="Step">OCMF's TX: B at the beginning, and E, L, R, A or P at the end.</param>
/// <param name="Register">Its OBIS code.</param>
/// <param name="StepWh">What its last digit stands for.</param>
/// <param name="IsGood">The meter says that its energy may be billed.</param>
public sealed record SignedReading(
    DateTimeOffset? At, bool IsClockSynchronised, string? Step, string Register, decimal Wh, decimal StepWh, bool IsGood)
{
    public bool IsBeginning => Step == "B";

    public bool IsEnd => Step is "E" or "L" or "R" or "A" or "P";
}

/// <summary>A record of the Open Charge Metering Format, with the very bytes that were signed.</summary>
/// <param name="Page">The number of its PG.</param>
/// <param name="Readings">Of imported energy only.</param>
public sealed partial record SignedRecord(
    string Text, byte[] Payload, string Algorithm, byte[] Signature, string? Serial, long? Page, SignedReading[] Readings)
{
    /// <summary>
    /// The record in a station's value: as it is, in hex, in base64, or inside the object of OCPP 2.x. Null if there is none.
    /// </summary>
    public static byte[]? Unwrap(string value)
    {
        var text = value.Trim();
        if (text.StartsWith('{') && Json(Encoding.UTF8.GetBytes(text)) is { } wrapper)
            text = TextOf(wrapper, "signedMeterData") ?? "";
        return new[] { Encoding.UTF8.GetBytes(text), Encodings.FromHex(text), Encodings.FromBase64(text) }
            .FirstOrDefault(bytes => bytes.AsSpan().StartsWith("OCMF|"u8));
    }

    /// <summary>Null if it cannot be read.</summary>
    public static SignedRecord? Parse(byte[] bytes)
    {
        var (first, last) = (Array.IndexOf(bytes, (byte)'|'), Array.LastIndexOf(bytes, (byte)'|'));
        if (first == last || bytes[(first + 1)..last] is var payload && Json(payload) is not { } content
            || Json(bytes[(last + 1)..]) is not { } seal)
            return null;
        var data = TextOf(seal, "SD") ?? "";
        return (TextOf(seal, "SE") == "base64" ? Encodings.FromBase64(data) : Encodings.FromHex(data)) is not { } signature ? null : new(
            Encoding.UTF8.GetString(bytes), payload, TextOf(seal, "SA") ?? "ECDSA-secp256r1-SHA256", signature,
            TextOf(content, "MS") ?? TextOf(content, "GS"),
            TextOf(content, "PG") is ['T', .. var page] && long.TryParse(page, CultureInfo.InvariantCulture, out var number)
                ? number
                : null,
            content.TryGetProperty("RD", out var readings) && readings.ValueKind == JsonValueKind.Array ? [.. ReadingsOf(readings)] : []);
    }

    private static IEnumerable<SignedReading> ReadingsOf(JsonElement readings)
    {
        // A key that a reading leaves out keeps its value from the one before.
        var keys = new Dictionary<string, string>();
        foreach (var reading in readings.EnumerateArray().Where(one => one.ValueKind == JsonValueKind.Object))
        {
            foreach (var key in reading.EnumerateObject())
                keys[key.Name] = key.Value.ToString().Trim();
            var (register, step, time) = (keys.GetValueOrDefault("RI", ""), keys.GetValueOrDefault("TX"), keys.GetValueOrDefault("TM", ""));
            var factor = keys.GetValueOrDefault("RU") switch { "kWh" => 1000, "Wh" => 1, _ => 0 };
            if (factor == 0 || (register.Length > 0 && !ImportRegister().IsMatch(register))
                || !decimal.TryParse(keys.GetValueOrDefault("RV"), NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
                || Math.Abs(value) > 1e15m)
            {
                continue;
            }

            yield return new(
                Documents.ParseTime(CompactOffset().Replace(time.Split(' ')[0].Replace(',', '.'), "$1:$2")),
                time.EndsWith(" S", StringComparison.Ordinal),
                step, register, value * factor, factor * new decimal(1, 0, 0, false, value.Scale),
                keys.GetValueOrDefault("ST") == "G" && step != "X" && !keys.GetValueOrDefault("EF", "").Contains('E'));
        }
    }

    /// <summary>A meter may write Latin-1, and none of the keys that are read here has more than ASCII.</summary>
    private static JsonElement? Json(byte[] bytes) =>
        Documents.ParseLeniently(HalfCharacter().Replace(Encoding.Latin1.GetString(bytes), "?")) is { ValueKind: JsonValueKind.Object } json
            ? json
            : null;

    private static string? TextOf(JsonElement owner, string key) =>
        owner.TryGetProperty(key, out var value) && value.ToString() is { Length: > 0 } text ? text : null;

    [GeneratedRegex(@"(^|:)(0?1|[Bb][0-3])\.0?[89]\.")]
    private static partial Regex ImportRegister();

    /// <summary>The reader throws at an escaped surrogate that has lost its other half.</summary>
    [GeneratedRegex(@"(?<!\\)\\u[dD][89a-fA-F][0-9a-fA-F]{2}")]
    private static partial Regex HalfCharacter();

    [GeneratedRegex(@"([+-]\d\d)(\d\d)\z")]
    private static partial Regex CompactOffset();
}
