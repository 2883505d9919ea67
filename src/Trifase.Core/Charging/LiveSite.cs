using System.Globalization;
using Trifase.Core.Stations;
using Trifase.Core.Storage.Commits;
using Trifase.Scheduling.Live;
using Trifase.Scheduling.Sharing;
using Trifase.Scheduling.Sites;

namespace Trifase.Core.Charging;

/// <summary>Joins a site's controller to its stations and its rows. One thread at a time.</summary>
/// <param name="post">Has something done on that thread.</param>
internal sealed class LiveSite(string operatorId, string siteId, SiteServices services, Action<Action> post)
{
    private static readonly TimeSpan PolicyDeadline = TimeSpan.FromSeconds(4);

    private readonly SiteStore store = new(operatorId, siteId, services.Database, services.Commits);
    private readonly SiteStations stations = new(operatorId, services, post);
    private readonly SiteRecorder recorder = new(siteId);
    private StoredSite? stored;
    private Dictionary<(string, int), StoredOutlet> rows = [];
    private ILookup<string, Outlet> outlets = Array.Empty<Outlet>().ToLookup(outlet => "");
    private SiteController? controller;
    private DateTimeOffset month;

    public bool IsKnown => stored is not null;

    public bool IsIdle => controller?.IsIdle ?? true;

    private DateTimeOffset Now => services.Time.Now();

    private SiteController Controller => controller ?? throw SiteLoads.Unmanaged(siteId);

    public async Task RefreshAsync()
    {
        stations.Tenure ??= await services.Tenures.TakeAsync(operatorId, $"site/{siteId}");
        var fresh = await store.ReadAsync(Now);
        var sightings = await Task.WhenAll(fresh.Stations.Select(key => services.Grains.Station(operatorId, key).LookAsync()));
        var managed = fresh.Outlets.Where(outlet => !outlet.Row.IsRetired).ToDictionary(outlet => outlet.Place);
        controller = managed.Count == 0 ? null
            : controller is null || fresh.Site!.Document != stored?.Site?.Document
                ? await ControlAsync(SiteLayout.Of(fresh.Site!.ToView()), managed)
            : controller;
        (stored, rows, outlets) = (fresh, managed, (controller?.Site.Outlets ?? []).ToLookup(outlet => outlet.Station));
        controller?.GridLimits = fresh.GridLimits;
        controller?.FedPrices = fresh.FedPrices;

        Array.ForEach(sightings, sighting => stations.See(sighting));
        foreach (var station in outlets)
            Show(station.Key);
        foreach (var retired in fresh.Outlets.Where(outlet => outlet.Row.IsRetired))
            stations.Release(retired.Row, () => store.ForgetAsync(retired.Row));
    }

    public void See(StationSighting station)
    {
        if (stations.See(station))
            Show(station.Id);
    }

    /// <summary>What an outlet may be holding is on disk before any raise leaves.</summary>
    public async Task StepAsync()
    {
        if (controller is null)
            return;

        if (controller.Site.Calendar.MonthStart(Now) is var begun && begun != month)
            (month, controller.MonthPeakKw) = (begun, 0);
        var orders = controller.Step(Now).ToLookup(controller.IsLowering);
        Send(orders[true]);
        try
        {
            var (changes, policy) = (new ChangeSet(operatorId), await services.Operators.OfAsync(operatorId));
            foreach (var outlet in controller.Site.Outlets)
                rows[(outlet.Station, outlet.Evse)].Write(changes, controller.MemoryOf(outlet), FormsOf(outlet));
            recorder.Record(changes, controller, stations, policy, Now);
            changes.Tenure = changes.Rows.Length > 0 ? stations.Tenure : null;
            await services.Commits.CommitAsync(changes);
        }
        catch
        {
            foreach (var row in rows.Values)
                row.DoubtWrite();
            foreach (var order in orders[false])
                controller.Answer(order, Outcome.Unsent, Now);
            throw;
        }

        Send(orders[false]);
    }

    public bool ReadBuilding(BuildingReading reading)
    {
        var (circuit, amps) = reading.On(Controller.Site);
        Controller.ReadBuilding(circuit, amps, Clock.Earlier(reading.At ?? Now, Now));
        post(() => { });
        return true;
    }

    public SiteLoad Load() => SiteLoad.Of(Controller.Status(Now), stations);

    public SitePlan Plan() => SitePlan.Of(Controller.Status(Now));

    public FreeOutlet[] Advise(int phases, bool publicOnly)
    {
        var status = Controller.Status(Now);
        var free = status.Outlets.Where(one => one.State == OutletState.Free).Select(one => one.Outlet).Where(outlet =>
            stations[outlet.Station] is { } station && (station.IsPublic || !publicOnly)
            && station.Evses.Any(evse => evse.Evse == outlet.Evse && evse.IsAvailable));
        return [.. OutletAdvice.Rank(status.Decision.Allocation.Situation, free, phases).Select(FreeOutlet.Of)];
    }

    private async Task<SiteController> ControlAsync(SiteLayout layout, Dictionary<(string, int), StoredOutlet> managed)
    {
        var begun = layout.Calendar.MonthStart(Now);
        var (visits, peakKw) = (await store.VisitsAsync(layout), await store.PeakKwAsync(begun));

        // A server may have been restarted without the policy that a site names.
        var policy = services.Policies.All.FirstOrDefault(one => one.Name == layout.Policy) ?? new MissingPolicy(layout.Policy);
        var next = new SiteController(
            layout, new(policy, PolicyDeadline), outlet => managed[(outlet.Station, outlet.Evse)].Memory, controller);
        next.Habits.Learn(visits);
        (month, next.MonthPeakKw) = (begun, peakKw);
        return next;
    }

    private ProfileForms FormsOf(Outlet outlet) => stations.FormsOf(outlet, () => rows[(outlet.Station, outlet.Evse)].Forms);

    private void Show(string stationId)
    {
        foreach (var outlet in outlets[stationId])
        {
            var sighting = stations[stationId]?.Of(outlet.Evse, stored!.GroupPriorities) ?? new(IsOnline: false) { IsMissing = true };
            var session = controller!.MemoryOf(outlet).Session;
            if (controller.See(outlet, sighting, Now) is { WasFull: false })
                store.MarkCutShortAsync(long.Parse(session!, CultureInfo.InvariantCulture)).Ignore();
        }
    }

    private void Send(IEnumerable<Order> orders)
    {
        foreach (var order in orders)
            stations.Send(order, FormsOf(order.Outlet), controller!.Site.Volts, outcome => controller?.Answer(order, outcome, Now));
    }

    private sealed class MissingPolicy(string name) : IPolicy
    {
        public string Name => name;

        public Proposal Propose(Situation situation, CancellationToken cancellation) =>
            throw new InvalidOperationException("this server does not have it");
    }
}
