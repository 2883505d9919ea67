using Trifase.Core.Cluster;
using Trifase.Core.Sites;
using Trifase.Core.Stations;
using Trifase.Scheduling.Live;
using Trifase.Scheduling.Sites;

namespace Trifase.Core.Charging;

/// <summary>A site's stations as they were last seen, and the way to each. Nobody waits for a station here.</summary>
/// <param name="post">Has something done on the site's thread.</param>
internal sealed class SiteStations(string operatorId, SiteServices services, Action<Action> post)
{
    private readonly Dictionary<string, (StationSighting Sighting, ProfileSender Sender)> stations = [];
    private readonly Dictionary<(string Station, int Evse), ProfileForms> forms = [];

    public Tenure? Tenure { get; set; }

    public StationSighting? this[string id] => stations.GetValueOrDefault(id).Sighting;

    /// <summary>False if a later sighting has overtaken it.</summary>
    public bool See(StationSighting station)
    {
        var (known, sender) = stations.GetValueOrDefault(station.Id);
        if (known?.Stamp.CompareTo(station.Stamp) > 0)
            return false;

        sender ??= new(services.Links, () => Tenure, services.Grains.Station(operatorId, station.Key), services.Time);
        stations[station.Id] = (station, sender);
        return true;
    }

    public ProfileForms FormsOf(Outlet outlet, Func<ProfileForms> recall) =>
        forms.TryGetValue((outlet.Station, outlet.Evse), out var known) ? known : forms[(outlet.Station, outlet.Evse)] = recall();

    public void Send(Order order, ProfileForms known, double volts, Action<Outcome> onOutcome)
    {
        var (station, sender) = stations[order.Outlet.Station];
        async Task SendAsync()
        {
            var (outcome, accepted) = await sender.SendAsync(order, station, known, volts);
            post(() =>
            {
                forms[(order.Outlet.Station, order.Outlet.Evse)] = accepted;
                onOutcome(outcome);
                if (order.Kind == OrderKind.Default && outcome is Outcome.Accepted or Outcome.Refused)
                    sender.TuneAsync(station).Ignore();
            });
        }

        SendAsync().Ignore();
    }

    /// <summary>One that is offline is released at a later refresh.</summary>
    public void Release(ManagedOutlet retired, Func<Task> forget)
    {
        var (station, sender) = stations.GetValueOrDefault(retired.StationId);
        async Task ReleaseAsync()
        {
            if (station is null || (station.Link is { } link && await sender.ReleaseAsync(link, retired.Evse)))
                await forget();
        }

        ReleaseAsync().Ignore();
    }
}
