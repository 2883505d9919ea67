using NodaTime;
using NodaTime.Extensions;
using Trifase.Core.Outbox;
using Trifase.Core.Storage;

namespace Trifase.Core.Reports;

public enum ReportRange
{
    Yesterday,
    Last7Days,
    Last30Days,
    ThisMonth,
    LastMonth,
}

/// <summary>At six in the morning: each day, on Mondays, or on the first.</summary>
public enum ReportSchedule
{
    Daily,
    Weekly,
    Monthly,
}

/// <summary>The names of its properties are a stored format.</summary>
/// <param name="Range">Whole days before the one on which it is made, but for this month.</param>
/// <param name="To">The addresses to which it is mailed.</param>
public record SavedReportInput(
    ReportKind Kind, string? Name = null, ReportRange Range = ReportRange.LastMonth, string? Site = null, string? Station = null,
    string? Driver = null, string? Group = null, string TimeZone = "UTC", ReportSchedule? Schedule = null, string[]? To = null,
    FileFormat Format = FileFormat.Pdf, string? Language = null)
{
    private static readonly LocalTime Morning = new(6, 0);

    public ReportFilter FilterAt(DateTimeOffset now)
    {
        var (today, month) = (DayOf(now), DayOf(now).With(DateAdjusters.StartOfMonth));
        var (first, after) = Range switch
        {
            ReportRange.Yesterday => (today.PlusDays(-1), today),
            ReportRange.Last7Days => (today.PlusDays(-7), today),
            ReportRange.Last30Days => (today.PlusDays(-30), today),
            ReportRange.ThisMonth => (month, today.PlusDays(1)),
            _ => (month.PlusMonths(-1), month),
        };
        return new(At(first.AtMidnight()), At(after.AtMidnight()), Site, Station, Driver, Group, TimeZone);
    }

    internal DateTimeOffset? NextAfter(DateTimeOffset now) => Schedule is null ? null : Enumerable.Range(0, 33).Select(DayOf(now).PlusDays)
        .Where(day => Schedule == ReportSchedule.Daily
            || (Schedule == ReportSchedule.Weekly ? day.DayOfWeek == IsoDayOfWeek.Monday : day.Day == 1))
        .Select(day => At(day + Morning)).First(at => at > now);

    private LocalDate DayOf(DateTimeOffset at) => at.ToInstant().InZone(DateTimeZoneProviders.Tzdb[TimeZone]).Date;

    private DateTimeOffset At(LocalDateTime local) =>
        DateTimeZoneProviders.Tzdb[TimeZone].AtLeniently(local).ToInstant().ToDateTimeOffset();
}

public sealed record SavedReportView([property: System.Text.Json.Serialization.JsonPropertyOrder(-1)] string Id, ReportKind Kind)
    : SavedReportInput(Kind)
{
    public DateTimeOffset? NextAt { get; init; }
}

/// <summary>A report's filter. It is mailed with the rights that whoever last saved it has by then.</summary>
public sealed class SavedReport : NamedRow
{
    internal const string Kind = "saved report";

    /// <summary>A <see cref="SavedReportInput"/> as JSON.</summary>
    public string Document { get; set; } = "";

    public string OwnerId { get; set; } = "";

    /// <summary>False for the administrator's key of the environment.</summary>
    public bool IsOwnerStored { get; set; }

    public string? DriverId { get; set; }

    public DateTimeOffset? DueAt { get; set; }

    internal SavedReportInput Input() => Documents.FromStored<SavedReportInput>(Document)!;

    /// <summary>The file is made only as its mail leaves, so the outbox holds nobody's data.</summary>
    internal IEnumerable<Delivery> MailsOf(DateTimeOffset asOf, DateTimeOffset now)
    {
        var input = Input();
        var letter = new Letter($"Your report '{input.Name ?? Id}'", ["It is attached to this mail."], input.Language, new(Id, asOf));
        return (input.To ?? []).Select(address => Delivery.OfMail(address, letter, now, DriverId));
    }
}
