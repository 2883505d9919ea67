using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using NodaTime;
using Trifase.Scheduling.Sharing;

namespace Trifase.Core;

/// <summary>Checks of users' input. Each returns the value, or throws a problem that names the field.</summary>
internal static partial class Check
{
    public static string Id(string? id, string field, int maxLength = 64)
    {
        // In a route, an escaped slash stays escaped.
        if (string.IsNullOrEmpty(id) || id.Length > maxLength || id != id.Trim() || id is "." or ".."
            || id.Contains('/') || id.Contains("%2F", StringComparison.OrdinalIgnoreCase) || id.Any(char.IsControl))
        {
            throw ProblemException.Invalid(
                $"{field} must have 1 to {maxLength} characters, with no slash, control character or outer space.");
        }
        return id;
    }

    public static string? Text(string? text, string field, int maxLength = 200) =>
        text?.Length > maxLength ? throw ProblemException.Invalid($"{field} must have at most {maxLength} characters.")
        : string.IsNullOrWhiteSpace(text) ? null
        : text;

    public static string RequiredText(string? text, string field, int maxLength = 200) =>
        Text(text, field, maxLength) ?? throw ProblemException.Invalid($"{field} is required.");

    public static T? Range<T>(T? value, string field, T least, T most) where T : struct, INumber<T> =>
        value is not { } number || (number >= least && number <= most)
            ? value
            : throw ProblemException.Invalid(string.Create(CultureInfo.InvariantCulture, $"{field} must be from {least} to {most}."));

    public static int Range(int value, string field, int least, int most) => Range<int>(value, field, least, most)!.Value;

    public static int? Priority(int? priority) => Range(priority, "priority", -Car.TopPriority, Car.TopPriority);

    public static string? WebAddress(string? text, string field) =>
        Text(text, field, 1000) is not { } address ? null
        : Uri.TryCreate(address, UriKind.Absolute, out var url) && url is { Scheme: "http" or "https", UserInfo: "" } ? address.Trim()
        : throw ProblemException.Invalid($"{field} must be an http or https address, without a user or a password.");

    public static string SocketAddress(string? text, string field, bool isEncrypted) =>
        Uri.TryCreate(RequiredText(text, field, 512), UriKind.Absolute, out var url) && url.UserInfo.Length == 0
        && (url.Scheme == "wss" || (url.Scheme == "ws" && !isEncrypted))
            ? text!.Trim()
            : throw ProblemException.Invalid($"{field} must be a ws or wss address, and wss for a security with TLS.");

    public static string? Email(string? text) =>
        Text(text, "email", 254) is not { } email ? null
        : System.Net.Mail.MailAddress.TryCreate(email, out var mailbox) && mailbox.Address == email ? email
        : throw ProblemException.Invalid($"email '{email}' is not an e-mail address.");

    public static string? TimeZone(string? zone) =>
        zone is null || DateTimeZoneProviders.Tzdb.GetZoneOrNull(zone) is not null
            ? zone
            : throw ProblemException.Invalid($"timeZone '{zone}' is not an IANA zone, such as America/Montevideo or Europe/Madrid.");

    public static string? Language(string? language) =>
        language is null || LanguageTag().IsMatch(language)
            ? language
            : throw ProblemException.Invalid($"language '{language}' is not a language tag, such as es or es-UY.");

    [GeneratedRegex(@"^[A-Za-z]{2,3}(-[A-Za-z0-9]{2,4})?\z")]
    private static partial Regex LanguageTag();
}
