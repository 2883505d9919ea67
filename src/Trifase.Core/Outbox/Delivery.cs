using System.Globalization;
using NodaTime;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Outbox;

/// <summary>Something that is to leave the server. It is written in the transaction of its cause, and goes at least once.</summary>
public sealed class Delivery : LogRow
{
    public DeliveryChannel Channel { get; init; }

    public required string Recipient { get; init; }

    /// <summary>As JSON, in the channel's own form.</summary>
    public required string Payload { get; init; }

    /// <summary>Whom it is about, so that it can be erased with them.</summary>
    public string? DriverId { get; init; }

    public int Attempts { get; set; }

    /// <summary>Null once it is delivered or given up.</summary>
    public DateTimeOffset? DueAt { get; set; }

    public DateTimeOffset? DeliveredAt { get; set; }

    public string? Error { get; set; }

    internal static Delivery OfMail(string address, Letter letter, DateTimeOffset now, string? driverId = null) =>
        new()
        {
            At = now,
            DueAt = now,
            Channel = DeliveryChannel.Mail,
            Recipient = address,
            Payload = Documents.ToStored(letter),
            DriverId = driverId
        };
}

public enum DeliveryChannel
{
    Mail,
}

/// <summary>A mail in English, which is translated line by line as it leaves. The names of its properties are a stored format.</summary>
public sealed record Letter(string Subject, string[] Lines, string? Language, ReportAttachment? Attachment = null)
{
    public static Letter Of(Delivery delivery) => Documents.FromStored<Letter>(delivery.Payload)!;

    internal static string LineFor(Station station) =>
        station.Name is null ? $"Station: '{station.Id}'" : $"Station: '{station.Name}', with the id '{station.Id}'";

    internal static string TimeOf(DateTimeOffset at, string? zone) => Instant.FromDateTimeOffset(at)
        .InZone(DateTimeZoneProviders.Tzdb[zone ?? "UTC"]).ToString("uuuu-MM-dd HH:mm '('z')'", CultureInfo.InvariantCulture);
}

/// <summary>A saved report, for the range that it has at that time. The names of its properties are a stored format.</summary>
public sealed record ReportAttachment(string Report, DateTimeOffset AsOf);

/// <summary>Takes the deliveries of one channel where they go.</summary>
public interface ICourier
{
    DeliveryChannel Channel { get; }

    /// <summary>Null if it has arrived.</summary>
    Task<DeliveryFailure?> DeliverAsync(Delivery delivery, CancellationToken cancellation);
}

/// <param name="IsFinal">Trying again would not help.</param>
public sealed record DeliveryFailure(string Reason, bool IsFinal = false);

/// <summary>Gives the server's English in another language, as far as it knows how.</summary>
public interface ITranslator
{
    string Translate(string message, string? language);

    string NameOf(Enum value, string? language);
}
