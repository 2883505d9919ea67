using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Trifase.Core;
using Trifase.Core.Billing;
using Trifase.Core.Stations;

namespace Trifase.Integrations.Ocpi;

/// <summary>OCPI's JSON. What we do not know of a partner's document is passed over.</summary>
internal static class OcpiJson
{
    public const string Version = "2.2.1";

    public static JsonSerializerOptions Options { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Encoder = Documents.Options.Encoder,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseUpper, allowIntegerValues: false), new TimeConverter() },
    };

    public static string Write(object document) => JsonSerializer.Serialize(document, Options);

    public static T? Read<T>(string? json) where T : class => json is null ? null : JsonSerializer.Deserialize<T>(json, Options);

    /// <summary>A partner's document.</summary>
    /// <exception cref="OcpiException">It is not what it should be.</exception>
    public static T Checked<T>(JsonNode? given) where T : class
    {
        try
        {
            // PostgreSQL stores no NUL.
            return given is JsonObject && !given.ToJsonString().Contains("\\u0000", StringComparison.Ordinal)
                ? given.Deserialize<T>(Options)!
                : throw OcpiException.Invalid("The document must be a JSON object, without NUL.");
        }
        catch (JsonException error)
        {
            var missing = error.Message.Split("including: ") is [_, var names] ? $"Missing: {names}" : null;
            throw OcpiException.Invalid(missing ?? $"{error.Path?.TrimStart('$', '.')} is not valid.");
        }
    }

    public static string? Cut(string? text, int length) => Station.Reported(text?.ReplaceLineEndings(" ").Trim(), length);

    private sealed class TimeConverter : JsonConverter<DateTimeOffset>
    {
        public override DateTimeOffset Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            OcpiText.Moment(reader.GetString()) ?? throw new JsonException();

        public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
            writer.WriteStringValue(OcpiText.Of(value));
    }
}

internal sealed record Envelope<T>(int StatusCode, T? Data = default, string? StatusMessage = null, string? Timestamp = null);

/// <summary>A request that is refused in OCPI's own terms.</summary>
/// <param name="http">A well-formed request to something that exists gets 200 even so.</param>
internal sealed class OcpiException(int code, string message, int http = 200) : Exception(message)
{
    public const int Success = 1000, ClientError = 2000, InvalidParameter = 2001, UnknownLocation = 2003, UnknownToken = 2004;
    public const int ServerError = 3000, UnusableApi = 3001, UnsupportedVersion = 3002, MissingEndpoints = 3003;

    public int Code => code;

    public int Http => http;

    public static OcpiException Invalid(string message) => new(InvalidParameter, message);

    public static OcpiException NotFound(int code, string kind) => new(code, $"There is no such {kind}.", 404);
}
