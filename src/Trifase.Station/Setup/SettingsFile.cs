using System.Text.Json;
using System.Text.Json.Serialization;

namespace Trifase.Station.Setup;

/// <summary>
/// The one file: JSON as a person writes it, with comments. An unknown field is an error, since it may be a misspelt limit.
/// </summary>
internal static class SettingsFile
{
    private static readonly JsonSerializerOptions Options = new(JsonSerializerDefaults.Web)
    {
        AllowTrailingCommas = true,
        AllowDuplicateProperties = false,
        ReadCommentHandling = JsonCommentHandling.Skip,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        Converters = { new AnyAsText() },
    };

    /// <summary>Its paths count from its own folder.</summary>
    public static StationSettings Read(string file)
    {
        try
        {
            var text = File.ReadAllText(file, new System.Text.UTF8Encoding(false, throwOnInvalidBytes: true));
            var read = JsonSerializer.Deserialize<StationSettings>(text, Options) ?? throw new JsonException();
            string? Beside(string? path) =>
                path is null or "" ? path : Path.GetFullPath(path, Path.GetDirectoryName(Path.GetFullPath(file))!);
            return read with
            {
                Ca = Beside(read.Ca),
                Certificate = Beside(read.Certificate),
                Key = Beside(read.Key),
                Installer = Beside(read.Installer),
                Data = read.Data == new StationSettings().Data ? read.Data : Beside(read.Data)!,
            };
        }
        catch (JsonException error)
        {
            var field = error.Path is null or "$"
                ? "It is not valid JSON."
                : $"{error.Path.TrimStart('$', '.')} is unknown, incomplete or wrongly written.";
            throw new UsageException($"{file}, line {error.LineNumber + 1}: {field}");
        }
        catch (ArgumentException)
        {
            throw new UsageException($"{file} is not UTF-8 text. Save it as UTF-8.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new UsageException(error.Message);
        }
    }

    /// <summary>OCPP's settings are all text, and people write a number or a flag without quotes.</summary>
    private sealed class AnyAsText : JsonConverter<string>
    {
        public override string? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType is JsonTokenType.Number or JsonTokenType.True or JsonTokenType.False
                ? JsonElement.ParseValue(ref reader).GetRawText()
                : reader.GetString();

        public override void Write(Utf8JsonWriter writer, string value, JsonSerializerOptions options) => writer.WriteStringValue(value);

        public override string ReadAsPropertyName(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.GetString()!;
    }
}
