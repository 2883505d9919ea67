using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Trifase.Core;
using Trifase.Core.Chores;
using Trifase.Core.Connections;
using Trifase.Core.Fleet;
using Trifase.Core.Outbox;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Mqtt;

/// <summary>
/// Keeps a broker's retained topics current, for as long as one link lasts. It begins with all of them, so nothing that happened
/// during an outage or a crash is left out, and then follows the journal.
/// </summary>
internal sealed class StateFeed(ChoreServices services, ConnectionMonitor monitor, BrokerLink link)
{
    private const int StationsAtOnce = 100, PageSize = 5000;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(300), SweepInterval = TimeSpan.FromMinutes(5);

    /// <summary>Each station's topics with their values, so that only changes are sent.</summary>
    private readonly Dictionary<long, Dictionary<string, string>> published = [];

    /// <summary>Ends when the link is outdated, or the server stops.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        var (last, revision, sweepAt) = (0L, 0L, DateTimeOffset.MinValue);
        while (!link.IsOutdated && !stopping.IsCancellationRequested)
        {
            await using var db = services.Database.Open(link.Connection.OperatorId);
            var (end, present) = (await Journal.EndAsync(db), await Revision.OfAsync(db, SyncSubject.Connections));
            if (present != revision || services.Now >= sweepAt)
            {
                (last, revision, sweepAt) = (end, present, services.Now + SweepInterval);
                await PublishAsync(db, await db.Stations.OrderBy(row => row.Key).Select(row => row.Key).ToListAsync(stopping), stopping);
            }
            else if (end > last)
            {
                var page = await Journal.After(db, last).Take(PageSize).Select(row => new { row.Number, row.StationKey })
                    .ToListAsync(stopping);
                await PublishAsync(db, page.Select(row => row.StationKey).OfType<long>().Distinct(), stopping);
                last = page.LastOrDefault()?.Number ?? end;
            }

            await monitor.NoteAsync(
                link.Connection, link.IsConnected ? null : throw ProblemException.OfConnection("The broker has closed the connection."));
            await Task.Delay(Pause, services.Time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task PublishAsync(TrifaseDb db, IEnumerable<long> stationKeys, CancellationToken stopping)
    {
        foreach (var keys in stationKeys.Chunk(StationsAtOnce))
        {
            foreach (var station in await db.Stations.Include(row => row.Connectors).Where(row => keys.Contains(row.Key))
                .ToListAsync(stopping))
            {
                var (earlier, values) = (published.GetValueOrDefault(station.Key) ?? [], new Dictionary<string, string>());
                foreach (var evse in station.Connectors.Select(one => one.Evse).Where(evse => evse > 0).Distinct())
                {
                    // An empty message takes a retained one away.
                    foreach (var (name, value) in await EvsePoints.OfAsync(db, station, evse, services.Links.IsLive(station.Link)))
                        values[$"{link.Topics.OfStation(station.Id)}/{evse}/{name}"] = station.IsRemoved
                            ? ""
                            : JsonSerializer.Serialize(value, Documents.Options);
                }

                var changed = values.Except(earlier).Concat(earlier.Keys.Except(values.Keys).Select(gone => KeyValuePair.Create(gone, "")));
                await Task.WhenAll(changed.Select(topic => link.PublishAsync(topic.Key, topic.Value, isRetained: true, stopping)));
                published[station.Key] = values;
            }
        }
    }
}
