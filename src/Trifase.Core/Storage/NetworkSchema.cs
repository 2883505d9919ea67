using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Trifase.Core.Files;
using Trifase.Core.Fleet;
using Trifase.Core.Jobs;
using Trifase.Core.Monitoring;
using Trifase.Core.Reservations;
using static Trifase.Core.Storage.Schema;

namespace Trifase.Core.Storage;

/// <summary>The part of <see cref="Schema"/> for running a network. Each chore's question has an index of its own.</summary>
internal static class NetworkSchema
{
    public static void Define(ModelBuilder model)
    {
        DefineReservations(model);
        DefineFleet(model);
        DefineJobs(model);
        DefineRules(model);
    }

    private static void DefineReservations(ModelBuilder model)
    {
        var reservations = Log<Reservation>(model).ToTable("reservations");
        reservations.HasIndex(row => new { row.OperatorId, row.From, row.Key });
        reservations.HasIndex(row => new { row.StationKey, row.From, row.Key });
        reservations.HasIndex(row => new { row.OperatorId, row.TokenId, row.From, row.Key });
        PartialIndex(reservations, "driver", "driver_id IS NOT NULL", "OperatorId", "DriverId", "From", "Key");
        PartialIndex(reservations, "open", "is_open", "HoldFrom");
        PartialIndex(reservations, "open_at_station", "is_open", "StationKey", "From");
        PartialIndex(reservations, "session", "session_key IS NOT NULL", "SessionKey");
        PartialIndex(reservations, "in_doubt", "is_in_doubt", "Key");
        Log<HoldRelease>(model).ToTable("hold_releases");
        model.Entity<EvseRule>().ToTable("evse_rules").HasKey(rule => new { rule.StationKey, rule.Evse });
    }

    private static void DefineFleet(ModelBuilder model)
    {
        Named<StationGroup>(model).ToTable("station_groups");
        Named<QuirkSet>(model).ToTable("quirk_sets");
        Named<LocalList>(model).ToTable("local_lists");
        Named<Template>(model).ToTable("templates");
        model.Entity<Revision>().ToTable("revisions").HasKey(revision => new { revision.OperatorId, revision.Subject });
        model.Entity<StoredList>().ToTable("stored_lists").HasKey(list => new { list.OperatorId, list.Digest });
        OfStation<ListState>(model).ToTable("list_states");
        OfStation<TemplateState>(model).ToTable("template_states");

        var cached = model.Entity<CachedToken>().ToTable("cached_tokens");
        cached.HasKey(row => new { row.StationKey, row.TokenId });
        cached.HasIndex(row => new { row.OperatorId, row.TokenId });
        PartialIndex(cached, "due", "clear_at IS NOT NULL", "ClearAt");
    }

    private static void DefineJobs(ModelBuilder model)
    {
        var jobs = Log<Job>(model).ToTable("jobs");
        jobs.HasIndex(job => new { job.OperatorId, job.At, job.Key });
        PartialIndex(jobs, "open", "ended_at IS NULL", "Key");

        var steps = Log<JobStep>(model).ToTable("job_steps");
        steps.HasIndex(step => new { step.JobKey, step.Id }).IsUnique();
        steps.HasIndex(step => new { step.JobKey, step.Status, step.Id });
        steps.HasIndex(step => new { step.StationKey, step.At, step.Key });
        PartialIndex(steps, "link", "link_hash IS NOT NULL", "LinkHash");
        PartialIndex(steps, "file", "file_id IS NOT NULL", "OperatorId", "FileId");

        Named<FirmwareImage>(model).ToTable("firmware_images");
        Log<FileChunk>(model).ToTable("file_chunks").HasIndex(chunk => new { chunk.OperatorId, chunk.FileId, chunk.Number, chunk.At });
    }

    private static void DefineRules(ModelBuilder model)
    {
        Named<EventDefinition>(model).ToTable("event_definitions");
        Named<Rule>(model).ToTable("rules");
        Named<MaintenanceWindow>(model).ToTable("maintenance_windows");

        var runs = Log<RuleRun>(model).ToTable("rule_runs");
        runs.HasIndex(run => new { run.OperatorId, run.At, run.Key });
        runs.HasIndex(run => new { run.OperatorId, run.RuleId, run.Outcome, run.At });
        runs.HasIndex(run => new { run.StationKey, run.At, run.Key });
        PartialIndex(runs, "due", "due_at IS NOT NULL", "DueAt");

        var outages = Log<Outage>(model).ToTable("outages");
        outages.HasIndex(outage => new { outage.StationKey, outage.At });
        outages.HasIndex(outage => new { outage.OperatorId, outage.At });
    }

    private static EntityTypeBuilder<T> OfStation<T>(ModelBuilder model) where T : SyncState
    {
        model.Entity<T>().HasKey(state => state.StationKey);
        model.Entity<T>().Property(state => state.StationKey).ValueGeneratedNever();
        return model.Entity<T>();
    }
}
