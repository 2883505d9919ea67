using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Fleet;
using Trifase.Core.Jobs;
using Trifase.Core.Outbox;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <summary>Decides on the runs that are due, within one transaction, and acts.</summary>
internal sealed class RuleJudge(TrifaseDb db, OperatorPolicy policy, ChoreServices services)
{
    /// <summary>A restart, and the events that follow from it, are over within this time.</summary>
    private static readonly TimeSpan EchoSpan = TimeSpan.FromMinutes(15);

    private static readonly TimeSpan CommandLife = TimeSpan.FromMinutes(5), LongestOffline = TimeSpan.FromDays(1);

    /// <summary>After connecting, a station needs a moment to tell how it stands.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan SoonestLook = TimeSpan.FromSeconds(5), LatestLook = TimeSpan.FromMinutes(1);

    private readonly DateTimeOffset now = services.Now;

    public async Task DecideAsync(RuleRun run)
    {
        var rule = await db.Set<Rule>().FirstOrDefaultAsync(row => row.Id == run.RuleId && !row.IsDisabled);
        var cause = await db.Events.FirstOrDefaultAsync(row => row.Key == run.EventKey);
        var station = await db.Stations.InService().FirstOrDefaultAsync(row => row.Key == run.StationKey);
        var (outcome, looksAgain) = rule is null || cause is null || station is null
            ? (RuleOutcome.Dropped, false)
            : await JudgeAsync(run, rule, cause, station);
        run.At = outcome == run.Outcome ? run.At : now;
        run.Outcome = outcome;
        run.DueAt = looksAgain ? Clock.Later(now + SoonestLook, Clock.Earlier(now + (now - run.At), now + LatestLook)) : null;
        if (outcome == RuleOutcome.Commanded)
            run.JobKey = await CommandAsync(rule!, station!);
        if (outcome == RuleOutcome.Mailed)
            Mail(rule!, cause!, station!);

        // The next run counts this one.
        await db.SaveChangesAsync();
    }

    private async Task<(RuleOutcome Outcome, bool LooksAgain)> JudgeAsync(RuleRun run, Rule rule, StationEvent cause, Station station)
    {
        var lasts = await LastsAsync(cause, station);
        if (await IsInMaintenanceAsync(station, now))
            return (RuleOutcome.Silenced, lasts == true && await IsOnlyOneAsync(run));
        if (lasts != true && await IsInMaintenanceAsync(station, cause.ReceivedAt))
            return (RuleOutcome.Silenced, false);

        // A station that was cut off by our own stop gets its time from our start.
        var isFromOurStop = cause.Type == EventTypes.Disconnected && cause.ReceivedAt < services.StartedAt;
        var mustLast = rule.AfterSeconds > 0 || rule.Command is not null || isFromOurStop || run.Outcome != RuleOutcome.Waiting;
        if (mustLast && !(lasts ?? cause.AcknowledgedAt is null))
            return (RuleOutcome.Resolved, false);
        if (isFromOurStop && now < services.StartedAt + ChoreServices.TimeToReturn + TimeSpan.FromSeconds(rule.AfterSeconds))
            return (RuleOutcome.Waiting, true);
        if (rule.Command is not null && !await IsReadyAsync(station, cause))
        {
            var isStale = now - cause.ReceivedAt > LongestOffline + TimeSpan.FromSeconds(rule.AfterSeconds);
            return isStale ? (RuleOutcome.Dropped, false) : (RuleOutcome.Waiting, true);
        }

        return await RestrainAsync(rule, cause) is { } restraint
            ? (restraint, restraint != RuleOutcome.Echo && lasts == true && await IsOnlyOneAsync(run))
            : (rule.Command is null ? RuleOutcome.Mailed : RuleOutcome.Commanded, false);
    }

    /// <summary>What we know of a station that has just connected is old, and a reset in the middle of an update can ruin it.</summary>
    private async Task<bool> IsReadyAsync(Station station, StationEvent cause) => services.Links.IsReachable(station)
        && (now - station.ConnectedAt > Settling || station.ConnectedAt < cause.ReceivedAt)
        && !await JobRunner.UnderWay(db).AnyAsync(step => step.StationKey == station.Key && step.Kind == JobKind.Firmware);

    /// <summary>Of a rule's runs for one EVSE only the latest is kept waiting, so that they do not pile up behind a restraint.</summary>
    private async Task<bool> IsOnlyOneAsync(RuleRun run) => !await db.Set<RuleRun>().AnyAsync(other =>
        other.DueAt != null && other.StationKey == run.StationKey && other.RuleId == run.RuleId && other.Evse == run.Evse
            && other.Key > run.Key);

    private async Task<RuleOutcome?> RestrainAsync(Rule rule, StationEvent cause)
    {
        var cooled = now.AddSeconds(-rule.CooldownSeconds);
        var dayAgo = now.AddDays(-1);
        var hourAgo = now.AddHours(-1);
        var echoFrom = cause.ReceivedAt - EchoSpan;
        var acted = db.Set<RuleRun>().Where(run => run.Outcome == RuleOutcome.Mailed || run.Outcome == RuleOutcome.Commanded);
        var here = acted.Where(run => run.StationKey == cause.StationKey);
        return rule.Command is not null
            && await here.AnyAsync(run => run.JobKey != null && run.At >= echoFrom && run.At <= cause.ReceivedAt) ? RuleOutcome.Echo
            : await here.AnyAsync(run => run.RuleId == rule.Id && run.At > cooled) ? RuleOutcome.CoolingDown
            : await here.CountAsync(run => run.RuleId == rule.Id && run.At > dayAgo) >= rule.MostPerDay ? RuleOutcome.Capped
            : await acted.CountAsync(run => run.RuleId == rule.Id && run.At > hourAgo) >= rule.MostPerHour ? RuleOutcome.Capped
            : null;
    }

    /// <summary>Whether the trouble has gone on without a break. Null for an event that has no end.</summary>
    private async Task<bool?> LastsAsync(StationEvent cause, Station station)
    {
        var isFault = cause.Type == EventTypes.Faulted;
        var troubled = db.Connectors.Where(connector => connector.StationKey == station.Key && connector.Evse == cause.Evse
            && (isFault ? connector.Status == ConnectorStatus.Faulted : connector.ErrorCode != null));
        return cause.Type switch
        {
            EventTypes.Faulted or EventTypes.Error => await troubled.AnyAsync(connector => !db.StatusChanges.Any(change =>
                change.StationKey == station.Key && change.Evse == connector.Evse && change.Connector == connector.Number
                    && change.At > cause.At
                && (isFault ? change.Status != ConnectorStatus.Faulted : change.ErrorCode == null))),
            EventTypes.Disconnected => !services.Links.IsLive(station.Link) && station.ConnectedAt <= cause.ReceivedAt,
            EventTypes.Silent => station.SilentSince <= cause.ReceivedAt,
            EventTypes.Unreachable => station.UnreachableSince <= cause.ReceivedAt,
            _ => null,
        };
    }

    private async Task<bool> IsInMaintenanceAsync(Station station, DateTimeOffset at)
    {
        var windows = await db.Set<MaintenanceWindow>().Where(window => window.From <= at && at < window.Until).ToListAsync();
        var groups = windows is [] ? [] : await StationScope.GroupsAsync(db);
        return windows.Exists(window => window.Covers(station, groups));
    }

    private async Task<long> CommandAsync(Rule rule, Station station)
    {
        var actor = new Caller($"rule:{rule.Id}", rule.Name ?? rule.Id, Role.Operator, db.OperatorId);
        var job = Job.Of(
            actor, JobKind.Command, rule.Parameters!, new(rule.Name ?? rule.Id, ExpiresAt: now + CommandLife), now, rule.Command);
        return (await job.AddAsync(db, [(station.Key, station.Id)])).Key;
    }

    private void Mail(Rule rule, StationEvent cause, Station station)
    {
        var page = services.Options.PublicUrl is { } url ? $"{url}stations/{Uri.EscapeDataString(station.Id)}/events" : null;
        string?[] lines =
        [
            cause.Message, cause.RemedyFor(station.Vendor, policy), "", Letter.LineFor(station), station.Address,
            $"Happened at: {Letter.TimeOf(cause.At, station.TimeZone)}", $"Sent by the rule '{rule.Name ?? rule.Id}'.", page,
        ];
        foreach (var address in rule.Emails!)
            db.Add(Delivery.OfMail(address, new($"{station.Id}: {cause.Message}", [.. lines.OfType<string>()], rule.Language), now));
    }
}
