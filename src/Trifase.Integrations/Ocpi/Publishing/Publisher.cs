using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Chores;
using Trifase.Core.Connections;
using Trifase.Core.Fleet;
using Trifase.Core.Outbox;
using Trifase.Core.Roaming;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Ocpi;

/// <summary>Keeps partners' documents current. It follows the journal, and goes over all locations when a setting has changed.</summary>
internal sealed class Publisher(ChoreServices services, SessionCosts costs) : IChore
{
    private const int PageSize = 300;

    /// <summary>For what makes no news: a tariff that takes effect, or the stations of a node that has died.</summary>
    private static readonly TimeSpan SweepInterval = TimeSpan.FromMinutes(5), PullInterval = TimeSpan.FromDays(1);

    private readonly Errands errands = new(services.Logger, atOnce: 2);
    private readonly ConcurrentDictionary<string, (long Revision, DateTimeOffset DueAt)> sweeps = [];

    public string[] Cues => [$"connections WHERE kind = '{ConnectionKind.Partner}'"];

    public TimeSpan Interval => TimeSpan.FromMilliseconds(500);

    public bool GivesWayToRush => true;

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = services.Database.OpenLagging(Operator.Server);
        var partners = db.OfAllOperators<Connection>().Where(row => row.Kind == ConnectionKind.Partner);
        var revisions = db.OfAllOperators<Revision>();
        var owners = await db.OfAllOperators<Journal>().Where(journal => partners.Any(row => row.OperatorId == journal.OperatorId))
            .Select(journal => new
            {
                Id = journal.OperatorId,
                HasNews = journal.LastNumber > journal.PublishedNumber,
                Revision = revisions.Where(row => row.OperatorId == journal.OperatorId && row.Subject == SyncSubject.Connections)
                    .Max(row => (long?)row.Value) ?? 0,
            }).ToListAsync(stopping);
        foreach (var owner in owners)
        {
            var needsSweep = !sweeps.TryGetValue(owner.Id, out var last) || last.Revision != owner.Revision || last.DueAt <= services.Now;
            if (needsSweep || owner.HasNews)
                errands.Start(Fingerprint.Of($"{owner.Id}"), () => PublishAsync(owner.Id, needsSweep ? owner.Revision : null), stopping);
        }
    }

    /// <param name="revision">Of the settings, if all is to be gone over.</param>
    private async Task PublishAsync(string operatorId, long? revision)
    {
        await using var db = services.Database.Open(operatorId);
        var shelf = new Shelf(db, services, await OwnParty.OfAsync(db), await Connection.OfKind(db, ConnectionKind.Partner).ToListAsync());
        var locations = new LocationShelver(db, shelf, services);
        if (revision is { } seen)
        {
            await locations.SweepAsync();
            await QueuePullsAsync(db, shelf);
            await shelf.CommitAsync();
            sweeps[operatorId] = (seen, services.Now + SweepInterval);
        }

        var (journal, visits) = (await db.Set<Journal>().FirstAsync(), new VisitShelver(db, shelf, costs));
        while (journal.PublishedNumber < journal.LastNumber)
        {
            var page = await Journal.After(db, journal.PublishedNumber).Take(PageSize)
                .Select(row => new { row.Number, row.Type, row.StationKey, row.ObjectKey }).ToListAsync();
            List<long> KeysOf(string family) => [.. page.Where(one => one.Type.StartsWith(family, StringComparison.Ordinal))
                .Select(one => one.ObjectKey ?? one.StationKey!.Value).Distinct()];

            await locations.UpdateAsync(KeysOf(NewsTypes.StationStatus));
            await visits.UpdateAsync(reservations: KeysOf("reservation."), sessions: KeysOf("session."), cdrs: KeysOf(NewsTypes.CdrIssued));
            shelf.Changes.Edit(journal).PublishedNumber = page.LastOrDefault()?.Number ?? journal.LastNumber;
            await shelf.CommitAsync();
        }
    }

    /// <summary>A partner's push may have been lost too.</summary>
    private async Task QueuePullsAsync(TrifaseDb db, Shelf shelf)
    {
        var since = services.Now - PullInterval;
        foreach (var partner in shelf.Partners.Where(row => !row.IsDisabled && OcpiClient.EndpointOf(row, "tokens", "SENDER") is not null))
        {
            if (!await Delivery.Of(db, ConnectionKind.Partner, partner.Id)
                .AnyAsync(row => row.At > since && row.Title == PartnerCatalog.TokenPull))
                shelf.Changes.Add(PartnerCatalog.PullOf(partner, services.Now));
        }
    }
}
