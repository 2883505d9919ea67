using NodaTime;
using NodaTime.Text;
using Trifase.Core.Chores;
using Trifase.Core.Commands;
using Trifase.Core.Files;
using Trifase.Core.Fleet;
using Trifase.Core.Monitoring;
using Trifase.Core.Reservations;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Jobs;

/// <summary>As in <see cref="RolloutInput"/>, with the image's facts. The names of its properties are a stored format.</summary>
public sealed record RolloutTerms(
    string Firmware, string Version, string FileName, string? Vendor, string? Model, int FirstStations, int MostFailures,
    bool DuringSessions, string? DailyFrom, string? DailyUntil, string? TimeZone, int TimeoutSeconds,
    FirmwareSignature? Signature)
{
    private static readonly LocalTimePattern Hour = LocalTimePattern.CreateWithInvariantCulture("HH:mm");

    internal static RolloutTerms Of(RolloutInput input, FirmwareImage image)
    {
        if ((input.DailyFrom ?? input.DailyUntil) is not null
            && !(Hour.Parse(input.DailyFrom ?? "").Success && Hour.Parse(input.DailyUntil ?? "").Success
                && input.DailyFrom != input.DailyUntil))
        {
            throw ProblemException.Invalid("dailyFrom and dailyUntil must be two different times of day, such as 23:00 and 05:00.");
        }

        return new(
            image.Id, image.Version, image.FileName, image.Vendor, image.Model, Check.Range(input.FirstStations, "firstStations", 0, 1000),
            Check.Range(input.MostFailures, "mostFailures", 0, 100_000), input.DuringSessions, input.DailyFrom, input.DailyUntil,
            Check.TimeZone(input.TimeZone), Check.Range(input.TimeoutSeconds, "timeoutSeconds", 1, 86_400),
            Documents.FromStored<FirmwareSignature>(image.Signature));
    }

    internal bool IsWithinHours(DateTimeOffset now)
    {
        if (DailyFrom is null)
            return true;

        var (from, until) = (Hour.Parse(DailyFrom).Value, Hour.Parse(DailyUntil!).Value);
        var time = Instant.FromDateTimeOffset(now).InZone(DateTimeZoneProviders.Tzdb[TimeZone ?? "UTC"]).TimeOfDay;
        return from < until ? from <= time && time < until : from <= time || time < until;
    }
}

/// <summary>Only a boot with the image's version counts as success, whatever a station says before.</summary>
internal sealed class RolloutWork(Job job, ChoreServices services, StationFiles files) : JobWork(job)
{
    private static readonly TimeSpan RestartTime = TimeSpan.FromMinutes(10);

    private readonly RolloutTerms terms = Documents.FromStored<RolloutTerms>(job.Parameters)!;

    public override TimeSpan? LinkLife => TimeSpan.FromSeconds(terms.TimeoutSeconds);

    public override int Width(Dictionary<StepStatus, int> steps, DateTimeOffset now) => !terms.IsWithinHours(now) ? 0
        : FirstToCome(steps) > 0 ? Math.Min(Job.Concurrency, FirstToCome(steps))
        : Job.Concurrency;

    public override bool MustHalt(Dictionary<StepStatus, int> steps) =>
        steps[StepStatus.Failed] - Job.ForgivenFailures > (FirstToCome(steps) > 0 ? 0 : terms.MostFailures);

    public override IQueryable<Station> Free(TrifaseDb db, IQueryable<Station> stations, DateTimeOffset now)
    {
        var charging = db.RunningSessions().Select(session => session.StationKey);
        var held = db.Set<Reservation>().Where(booked => booked.IsOpen && booked.HoldFrom <= now).Select(booked => booked.StationKey);
        return terms.DuringSessions ? stations : stations.Where(station => !charging.Contains(station.Key) && !held.Contains(station.Key)
            && !station.Connectors.Any(connector => Connector.InSession.Contains(connector.Status)));
    }

    public override async Task<StepOutcome> SendAsync(JobStep step, Station station, string secret)
    {
        if (IsUpdated(station))
            return new(StepStatus.Skipped, "It has this version already.");
        if (!QuirkSet.Names(station.Vendor, terms.Vendor) || !QuirkSet.Names(station.Model, terms.Model))
            return new(StepStatus.Skipped, "The image is for another model.");

        var link = files.LinkFor(station, Quirks.Of(station, await services.Policies.OfAsync(Job.OperatorId)), secret, terms.FileName);
        var result = await services.Links.SendAsync(
            station.Link!, new UpdateFirmwareCommand((int)step.Key, link, services.Now, terms.Signature));
        return result.IsPositive ? new(StepStatus.Running) : Refused(result);
    }

    public override StepOutcome? Judge(JobStep step, Station station, bool isCharging, DateTimeOffset now)
    {
        var (hasBooted, status) = (station.BootedAt > step.SentAt, HasArrived(step, station) ? station.FirmwareStatus : null);
        if (hasBooted && IsUpdated(station))
            return new(StepStatus.Succeeded, Notice: new(EventTypes.FirmwareUpdated, $"It now runs the firmware '{terms.Version}'"));
        if (status is not null && (status.Contains("Fail", StringComparison.Ordinal) || status == "InvalidSignature"))
            return Failure($"The station reported '{status}'.");

        // Some say so before their restart, and some after it.
        if (hasBooted && status == "Installed"
            && (station.BootedAt > station.FirmwareStatusAt || now - station.FirmwareStatusAt > RestartTime))
            return Failure($"It has booted with the version '{station.Firmware}'.");

        // A station installs only between sessions, and its word on that gives it time anew.
        var since = Clock.Later(
            Clock.Later(step.SentAt!.Value, services.StartedAt), status is null ? default : station.FirmwareStatusAt!.Value);
        var isWaiting = isCharging && services.Links.IsLive(station.Link) && now < Job.ExpiresAt;
        return now - since < LinkLife || isWaiting ? null : Failure("It did not boot with the new version in time.");
    }

    public override bool HasArrived(JobStep step, Station station) =>
        station.FirmwareStatusAt >= step.SentAt && (station.FirmwareRequestId ?? step.Key) == step.Key;

    public override StepOutcome Failure(string detail) =>
        new(StepStatus.Failed, detail, Notice: new(EventTypes.FirmwareFailed, $"The update to '{terms.Version}' has failed: {detail}"));

    private int FirstToCome(Dictionary<StepStatus, int> steps) => terms.FirstStations - steps[StepStatus.Succeeded];

    private bool IsUpdated(Station station) => terms.Version.Equals(station.Firmware?.Trim(), StringComparison.OrdinalIgnoreCase);
}
