using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Trifase.Core.Monitoring;

/// <summary>Takes secrets and people out of raw messages. It goes by names, so it also covers vendors' own settings.</summary>
public static partial class Redaction
{
    public const string Mask = "***";

    private const string SecretWordList = "password|passwd|passphrase|secret|authorizationkey|authkey|apikey|privatekey";
    private const string SecretEndingList = "pin|psk|pwd";

    private static readonly string[] SecretWords = SecretWordList.Split('|'), SecretEndings = SecretEndingList.Split('|');

    /// <summary>Text without any of these holds no secret, which spares nearly every message the parsing.</summary>
    private static readonly SearchValues<string> Signs = SearchValues.Create(
        [
            .. SecretWords, .. SecretEndings.SelectMany(ending => "\"\\=:".Select(after => $"{ending}{after}")),
            "keycode", "\"vpn\"", "\\u00", "token=", "sig=", "signature=", "/files/",
        ],
        StringComparison.OrdinalIgnoreCase);

    private static readonly JsonSerializerOptions AsWritten = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static bool MayHoldSecret(ReadOnlySpan<char> text) => text.ContainsAny(Signs) || text.Contains('@');

    public static bool IsSecretName(string? name) => name is not null && (
        SecretWords.Any(word => name.Contains(word, StringComparison.OrdinalIgnoreCase))
        || SecretEndings.Any(ending => name.EndsWith(ending, StringComparison.OrdinalIgnoreCase)));

    /// <summary>Masks passwords, keys, PINs and the credentials in URLs. Text that holds none comes back as it is.</summary>
    public static string WithoutSecrets(string json) => MayHoldSecret(json) ? Rewrite(json, MaskIfSecret, LooksSecret) : json;

    internal static bool HoldsSecret(string json) => WithoutSecrets(json) != json;

    /// <summary>Masks the credentials in URLs, and whatever follows a secret's name and a <c>=</c> or <c>:</c>.</summary>
    [return: NotNullIfNotNull(nameof(text))]
    internal static string? InProse(string? text) =>
        text is null || !MayHoldSecret(text) ? text : AssignedSecret().Replace(UrlCredentials().Replace(text, Mask), $"$1{Mask}");

    /// <summary>Masks tokens, and the free-form fields that may hold one, for a reader who may not see drivers.</summary>
    internal static string WithoutPeople(string json) => Rewrite(json, MaskIfPersonal, _ => true);

    /// <summary>Masks given tokens wherever they stand as a whole string, or as a number in a token's field.</summary>
    internal static string? WithoutTokens(string? json, IEnumerable<string> tokens) =>
        json is null ? null : tokens.Aggregate(json, (text, token) => NumericToken()
            .Replace(text, number => number.Value == token ? $"\"{Mask}\"" : number.Value)
            .Replace($"\"{token}\"", $"\"{Mask}\"", StringComparison.OrdinalIgnoreCase)
            .Replace($"\\\"{token}\\\"", $"\\\"{Mask}\\\"", StringComparison.OrdinalIgnoreCase)
            .Replace(JsonSerializer.Serialize(token, Documents.Options), $"\"{Mask}\"", StringComparison.OrdinalIgnoreCase));

    private static bool LooksSecret(string text) =>
        Words().Matches(text).Any(word => IsSecretName(word.Value) || word.Value is "KeyCode" or "vpn");

    private static JsonNode? MaskIfSecret(JsonObject owner, string name, JsonNode value)
    {
        bool Is(string field) => name.Equals(field, StringComparison.OrdinalIgnoreCase);

        var isSecret = IsSecretName(name)
            || (Is("value") && IsSecretName(Text(owner["key"])))
            || ((Is("attributeValue") || Is("actualValue") || Is("variableAttribute")) && owner["variable"] is JsonObject variable
                && IsSecretName(Text(variable["name"])))
            || (Is("key") && owner.ContainsKey("server"))
            || (Is("idToken") && "KeyCode".Equals(Text(owner["type"]), StringComparison.OrdinalIgnoreCase))
            || (Is("data") && (IsSecretName(Text(owner["messageId"])) || (Text(value) is { } data && LooksSecret(data))));
        return isSecret ? Mask : Text(value) is { } text && InProse(text) is var clean && clean != text ? clean : null;
    }

    private static JsonNode? MaskIfPersonal(JsonObject owner, string name, JsonNode value) =>
        (value is not JsonObject && PersonalName().IsMatch(name)) || name.Equals("data", StringComparison.OrdinalIgnoreCase)
        || (name.Equals("value", StringComparison.OrdinalIgnoreCase)
            && "SignedData".Equals(Text(owner["format"]), StringComparison.OrdinalIgnoreCase))
            ? Mask
            : null;

    /// <param name="replace">Gives a field's new value, or null to keep it.</param>
    /// <param name="withholdIfBroken">For text that is not JSON, whose fields cannot be told apart.</param>
    private static string Rewrite(string json, Func<JsonObject, string, JsonNode, JsonNode?> replace, Func<string, bool> withholdIfBroken)
    {
        try
        {
            var root = JsonNode.Parse(json, new() { PropertyNameCaseInsensitive = true }, new() { AllowTrailingCommas = true });
            return Visit(root, replace) | MaskEcho(root) ? root!.ToJsonString(AsWritten) : json;
        }
        catch (Exception error) when (error is JsonException or ArgumentException or InvalidOperationException)
        {
            return withholdIfBroken(json) ? $"{json[..(json.IndexOf('{') + 1)]}{Mask}" : InProse(json);
        }
    }

    /// <summary>A CALLERROR's description may repeat the value that it refuses, in any wording.</summary>
    private static bool MaskEcho(JsonNode? frame)
    {
        if (frame is not JsonArray { Count: > 3 } parts || Text(parts[3]) is not { } description)
            return false;

        parts[3] = LooksSecret(description) ? Mask : InProse(description);
        return Text(parts[3]) != description;
    }

    private static bool Visit(JsonNode? node, Func<JsonObject, string, JsonNode, JsonNode?> replace)
    {
        var isChanged = false;
        foreach (var item in node as JsonArray ?? [])
            isChanged |= Visit(item, replace);

        foreach (var (name, value) in (node as JsonObject)?.ToList() ?? [])
        {
            if (value is not null && replace((JsonObject)node!, name, value) is { } replacement)
                (node![name], isChanged) = (replacement, true);
            else
                isChanged |= Visit(value, replace);
        }

        return isChanged;
    }

    private static string? Text(JsonNode? node) => node?.GetValueKind() == JsonValueKind.String ? node.GetValue<string>() : null;

    // A password may hold a slash that nobody escaped. Our own links to files have their secret in the path.
    [GeneratedRegex(@"(?<=://)([^/\s"":]+:[^\s""]{0,200}|[^/\s""]+)(?=@)|(?<=/files/)[0-9a-f]{32}")]
    private static partial Regex UrlCredentials();

    [GeneratedRegex($@"((?:(?:{SecretWordList}|{SecretEndingList}) ?[=:] ?)|(?:token|sig|signature)=)[^\s&""]+", RegexOptions.IgnoreCase)]
    private static partial Regex AssignedSecret();

    [GeneratedRegex(@"(?<=id_?(tag|token)""\s*:\s*)[0-9]+", RegexOptions.IgnoreCase)]
    private static partial Regex NumericToken();

    [GeneratedRegex("[A-Za-z]+")]
    private static partial Regex Words();

    [GeneratedRegex(
        "id_?tag|id_?token|customerIdentifier|signedMeterData|totalCost|^certificate$|^content$|^exiRequest$",
        RegexOptions.IgnoreCase)]
    private static partial Regex PersonalName();
}
