using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Unicode;

namespace Trifase.Core;

/// <summary>The JSON form of our own objects, which the API and the audit log share.</summary>
public static class Documents
{
    public static JsonSerializerOptions Options { get; } = Configure(new(JsonSerializerDefaults.Web));

    public static JsonSerializerOptions Configure(JsonSerializerOptions options)
    {
        options.Encoder = JavaScriptEncoder.Create(UnicodeRanges.All);
        options.NumberHandling = JsonNumberHandling.Strict;
        options.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false));
        options.Converters.Add(new UtcTimeConverter());
        return options;
    }

    /// <summary>How an enumeration's value is spelt in documents.</summary>
    public static string NameOf<T>(T value) where T : Enum => JsonNamingPolicy.CamelCase.ConvertName(value.ToString());

    internal static string ToStored(object document) => JsonSerializer.Serialize(document, Options);

    internal static T? FromStored<T>(string? json) where T : class => json is null ? null : JsonSerializer.Deserialize<T>(json, Options);

    /// <summary>The id under which a numbered row is known.</summary>
    internal static string IdOf(long key) => key.ToString(CultureInfo.InvariantCulture);

    /// <summary>One that no row has, if the id is no number.</summary>
    internal static long KeyOf(string id) => long.TryParse(id, NumberStyles.None, CultureInfo.InvariantCulture, out var key) ? key : -1;

    /// <summary>Null unless the text is RFC 3339 with a zone: a time without one would be read in this machine's.</summary>
    public static DateTimeOffset? ParseTime(string? text) =>
        NodaTime.Text.OffsetDateTimePattern.Rfc3339.Parse(text ?? "") is { Success: true, Value: { Year: > 1 and < 9999 } time }
            ? DateTimeOffset.FromUnixTimeMilliseconds(time.ToInstant().ToUnixTimeMilliseconds())
            : null;

    /// <summary>A station's JSON as a value inside our documents; as a string if it is too broken or too deep for that.</summary>
    public static JsonElement ParseLeniently(string json)
    {
        try
        {
            return JsonElement.Parse(json, new JsonDocumentOptions { AllowTrailingCommas = true, MaxDepth = 32 });
        }
        catch (JsonException)
        {
            return JsonSerializer.SerializeToElement(json);
        }
    }

    private sealed class UtcTimeConverter : JsonConverter<DateTimeOffset>
    {
        public override DateTimeOffset Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            ParseTime(reader.GetString()) ?? throw new JsonException();

        public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.UtcDateTime);
    }
}
