using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Stations;

namespace Trifase.Core.Outbox;

/// <summary>A node that dies says nothing of its stations. This tells of those that have not come back soon after.</summary>
internal sealed class LostLinks(ChoreServices services) : IChore
{
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(10);

    private string nodes = "";
    private DateTimeOffset? dueAt;

    public async Task RunAsync(CancellationToken stopping)
    {
        var live = services.Links.LiveNodes();
        if (string.Join(' ', live.Order()) is var present && present != nodes)
            (nodes, dueAt) = (present, services.Now + Grace);
        if (!(services.Now >= dueAt))
            return;

        await using var db = services.Database.Open(Operator.Server);
        var listened = db.OfAllOperators<Journal>().Select(journal => journal.OperatorId);
        foreach (var lost in await db.OfAllOperators<Station>().InService()
            .Where(row => row.Node != null && !live.Contains(row.Node) && listened.Contains(row.OperatorId))
            .Select(row => new { row.OperatorId, row.Key }).ToListAsync(stopping))
            await services.Grains.Station(lost.OperatorId, lost.Key).TellIfLostAsync();
        dueAt = null;
    }
}
