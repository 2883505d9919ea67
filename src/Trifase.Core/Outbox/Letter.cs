using System.Globalization;
using NodaTime;
using Trifase.Core.Stations;

namespace Trifase.Core.Outbox;

/// <summary>A mail in English, which is translated line by line as it leaves. The names of its properties are a stored format.</summary>
public sealed record Letter(string Subject, string[] Lines, string? Language, ReportAttachment? Attachment = null)
{
    internal static Letter Of(Delivery delivery) => Documents.FromStored<Letter>(delivery.Payload)!;

    internal static string LineFor(Station station) =>
        station.Name is null ? $"Station: '{station.Id}'" : $"Station: '{station.Name}', with the id '{station.Id}'";

    internal static string TimeOf(DateTimeOffset at, string? zone) => Instant.FromDateTimeOffset(at)
        .InZone(DateTimeZoneProviders.Tzdb[zone ?? "UTC"]).ToString("uuuu-MM-dd HH:mm '('z')'", CultureInfo.InvariantCulture);
}

/// <summary>A saved report, for the range that it has at that time. The names of its properties are a stored format.</summary>
public sealed record ReportAttachment(string Report, DateTimeOffset AsOf);

/// <summary>Gives the server's English in another language, as far as it knows how.</summary>
public interface ITranslator
{
    string Translate(string message, string? language);

    string NameOf(Enum value, string? language);
}
