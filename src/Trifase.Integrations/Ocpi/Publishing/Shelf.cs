using Microsoft.EntityFrameworkCore;
using Trifase.Core;
using Trifase.Core.Chores;
using Trifase.Core.Connections;
using Trifase.Core.Outbox;
using Trifase.Core.Roaming;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Integrations.Ocpi;

/// <summary>A push names its document, and takes it as it is when it leaves. The names of its properties are a stored format.</summary>
/// <param name="Evses">Those of a location whose status is all that has changed.</param>
internal sealed record Push(RoamingModule Module, string Id, string[]? Evses = null);

/// <summary>Writes one operator's documents. A document that has changed is committed together with its pushes.</summary>
internal sealed class Shelf(TrifaseDb db, ChoreServices services, OwnParty party, List<Connection> partners)
{
    private readonly Dictionary<(RoamingModule, string, string), RoamingDocument> uncommitted = [];

    public OwnParty Party => party;

    public List<Connection> Partners => partners;

    public ChangeSet Changes { get; private set; } = new(db.OperatorId);

    public DateTimeOffset Now => services.Now;

    public async Task<T?> FindAsync<T>(RoamingModule module, string partnerId, string id) where T : class =>
        OcpiJson.Read<T>((await RowAsync(module, partnerId, id))?.Content);

    public async Task PutAsync(string partnerId, Push push, object document, DateTimeOffset updatedAt)
    {
        var (row, content, id) = (await RowAsync(push.Module, partnerId, push.Id), OcpiJson.Write(document), push.Id.ToUpperInvariant());
        if (row?.Content == content)
            return;

        row = row is null ? Changes.Add(
            new RoamingDocument { Module = push.Module, PartnerId = partnerId, Id = id, Content = content }) : Changes.Edit(row);
        (row.Content, row.UpdatedAt, uncommitted[(push.Module, partnerId, id)]) = (content, updatedAt, row);
        foreach (var delivery in PushesOf(partnerId, push))
            Changes.Add(delivery);
    }

    public Task DeleteAsync(RoamingModule module, string id) => services.Database.WriteAsync(db.OperatorId, async writer =>
    {
        var key = id.ToUpperInvariant();
        await writer.Set<RoamingDocument>().Where(row => row.Module == module && row.PartnerId == RoamingDocument.ForAll && row.Id == key)
            .ExecuteDeleteAsync();
        writer.AddRange(PushesOf(RoamingDocument.ForAll, new(module, id)));
    });

    public async Task CommitAsync()
    {
        await services.Commits.CommitAsync(Changes);
        uncommitted.Clear();
        Changes = new(db.OperatorId);
    }

    private IEnumerable<Delivery> PushesOf(string partnerId, Push push)
    {
        var module = Documents.NameOf(push.Module);

        // A credit must not overtake the CDR that it takes back.
        var subject = push.Module == RoamingModule.Cdrs ? module : $"{module}/{push.Id}";
        return partners.Where(row => !row.IsDisabled && (partnerId is RoamingDocument.ForAll || partnerId == row.Id)
                && OcpiClient.EndpointOf(row, module, "RECEIVER") is not null)
            .Select(row => Delivery.Of(row, subject, $"{module}/{push.Id}", Documents.ToStored(push), Now));
    }

    private async Task<RoamingDocument?> RowAsync(RoamingModule module, string partnerId, string id) =>
        uncommitted.GetValueOrDefault((module, partnerId, id.ToUpperInvariant()))
            ?? await DocumentPages.RowAsync(db, module, partnerId, id);
}
