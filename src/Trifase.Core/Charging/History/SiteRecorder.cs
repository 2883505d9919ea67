using System.Globalization;
using System.Text.Json;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage.Commits;
using Trifase.Scheduling.Live;

namespace Trifase.Core.Charging;

/// <summary>Writes a site's alerts and decisions as they come, and its load, queue and plan at intervals if they have changed.</summary>
internal sealed class SiteRecorder(string siteId)
{
    private static readonly TimeSpan LoadInterval = TimeSpan.FromMinutes(1), PlanInterval = TimeSpan.FromMinutes(15);

    private readonly Dictionary<(string Station, int Evse), (string? Session, OutletState State, double Amps, string Cause)> decided = [];
    private readonly Dictionary<SiteRecordKind, string> written = [];
    private (SiteController? Controller, long Decisions) seen;
    private DateTimeOffset loadDue, planDue;

    public void Record(ChangeSet changes, SiteController controller, SiteStations stations, OperatorPolicy policy, DateTimeOffset now)
    {
        foreach (var alert in controller.TakeAlerts())
            changes.Add(EventOf(alert, stations[alert.Outlet.Station]!, policy, now));
        if (seen == (controller, controller.Decisions) && now < loadDue)
            return;

        seen = (controller, controller.Decisions);
        var status = controller.Status(now);
        var load = SiteLoad.Of(status, stations);
        foreach (var outlet in load.Outlets!)
            RecordDecision(changes, outlet, now);
        if (now >= loadDue)
        {
            (loadDue, controller.MonthPeakKw) = (now + LoadInterval, Math.Max(controller.MonthPeakKw, load.Kw));
            Keep(changes, SiteRecordKind.Load, at => load with { At = at, Outlets = null }, now, load.Kw);
            Keep(changes, SiteRecordKind.Queue, at => load.Queue with { At = at }, now);
        }

        if (now >= planDue && load.Charging + load.Waiting > 0)
        {
            planDue = now + PlanInterval;
            var plan = SitePlan.Of(status);
            Keep(changes, SiteRecordKind.Plan, at => plan with { At = at }, now);
        }
    }

    private static StationEvent EventOf(Alert alert, StationSighting station, OperatorPolicy policy, DateTimeOffset now)
    {
        var type = alert.Kind == AlertKind.Overdraw ? EventTypes.Overdraw : EventTypes.LimitRefused;
        return StationEvent.Of(
            new Station { Key = station.Key, Id = station.Id }, new(type, alert.Message, Evse: alert.Outlet.Evse), now, policy);
    }

    private void RecordDecision(ChangeSet changes, OutletLoad outlet, DateTimeOffset now)
    {
        // An expected start that moves is no new decision.
        var decision = (outlet.Session, outlet.State, outlet.TargetAmps, outlet.Reason.Split(';')[0]);
        if (decided.TryGetValue((outlet.Station, outlet.Evse), out var before) && before == decision)
            return;

        decided[(outlet.Station, outlet.Evse)] = decision;
        changes.Add(new OutletDecision
        {
            At = now,
            SiteId = siteId,
            StationId = outlet.Station,
            Evse = outlet.Evse,
            SessionKey = outlet.Session is null ? null : long.Parse(outlet.Session, CultureInfo.InvariantCulture),
            State = outlet.State,
            Amps = outlet.TargetAmps,
            Reason = outlet.Reason,
        });
    }

    private void Keep(ChangeSet changes, SiteRecordKind kind, Func<DateTimeOffset, object> asOf, DateTimeOffset now, double? kw = null)
    {
        var timeless = JsonSerializer.Serialize(asOf(default), Documents.Options);
        if (written.GetValueOrDefault(kind) == timeless)
            return;

        written[kind] = timeless;
        var document = JsonSerializer.Serialize(asOf(now), Documents.Options);
        changes.Add(new SiteRecord { At = now, SiteId = siteId, Kind = kind, Kw = kw, Document = document });
    }
}
