using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Callbacks;
using Trifase.Core.Fleet;
using Trifase.Core.Outbox;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Core.Connections;

/// <summary>What all kinds of connections' catalogs need.</summary>
public sealed record ConnectionServices(
    Database Database, SecretBox Secrets, OperatorPolicies Policies, CallbackClient Callbacks, ConnectionMonitor Monitor,
    ServerOptions Options);

/// <summary>The connections of one kind. An address may hold a key, so only managers read them.</summary>
public abstract class ConnectionCatalog<TInput, TView>(ConnectionServices services, ConnectionKind kind, string noun)
    : ISearchableCatalog<TInput, TView>
    where TInput : ConnectionInput
    where TView : class
{
    protected ConnectionServices Services { get; } = services;

    public async Task<TView> GetAsync(Caller caller, string id)
    {
        await using var db = Services.Database.Open(caller, Permission.Manage);
        return ToView(await RequireAsync(db, id));
    }

    public async Task<Page<TView>> ListAsync(Caller caller, string? search, PageRequest page)
    {
        await using var db = Services.Database.Open(caller, Permission.Manage);
        return (await Connection.OfKind(db, kind).Matching(search).PageByIdAsync(page)).Select(ToView);
    }

    /// <summary>Under an id that the server chooses.</summary>
    public async Task<TView> CreateAsync(Caller caller, TInput input) =>
        (await PutAsync(caller, RandomNumberGenerator.GetHexString(12, lowercase: true), _ => input)).View;

    public Task<Saved<TView>> PutAsync(Caller caller, string id, Func<TView?, TInput> edit) =>
        Services.Database.ChangeAsync(caller, Permission.Manage, async change =>
        {
            var stored = await Connection.OfKind(change.Db, kind).AsTracking().FirstOrDefaultAsync(row => row.Id == id);
            var before = stored is null ? null : ToView(stored);
            var (row, input) = (stored ?? await AddAsync(change, id), edit(before));
            var kept = row.TryOpen(Services.Secrets) ?? new();
            var (settings, secrets) = await CheckAsync(change, row, input, kept);
            (row.Name, row.IsDisabled, row.EditedAt) = (Check.Text(input.Name, "name"), input.Disabled, change.Now);
            row.Settings = Documents.ToStored(settings);
            if (secrets != kept)
                row.Seal(Services.Secrets, secrets);
            row.MakeFindableBy(row.Name);
            await WakeAsync(change, row);
            change.Record(noun, id, ForAudit(before), ForAudit(ToView(row)));
            return new Saved<TView>(WithNewSecrets(ToView(row), kept, secrets), Created: before is null);
        });

    public virtual Task DeleteAsync(Caller caller, string id) => Services.Database.ChangeAsync(caller, Permission.Manage, async change =>
    {
        var row = await RequireAsync(change.Db, id);
        await BeforeDeleteAsync(change, row);
        await Delivery.Of(change.Db, kind, id).ExecuteDeleteAsync();
        change.Db.Remove(row);
        change.Record(noun, id, ForAudit(ToView(row)), null);
        Services.Policies.ForgetAfter(change);
        return row;
    });

    private protected async Task<Connection> RequireAsync(TrifaseDb db, string id) =>
        await Connection.FindAsync(db, kind, id) ?? throw ProblemException.NotFound(noun, id);

    /// <summary>The view begins as the settings.</summary>
    private protected static TView SettingsOf(Connection row) =>
        Documents.FromStored<TView>(Documents.ToStored(new JsonObject(JsonNode.Parse(row.Settings)!.AsObject()
            .Select(field => KeyValuePair.Create(field.Key, field.Value?.DeepClone())))
        { ["id"] = row.Id, ["disabled"] = row.IsDisabled }))!;

    private protected string Address(string? text, string field) =>
        Services.Callbacks.RequireAllowed(Check.WebAddress(Check.RequiredText(text, field, 1000), field)!, field);

    /// <summary>Gives the settings without their secrets, and the secrets.</summary>
    /// <param name="kept">A secret that is left out stays as it is.</param>
    private protected abstract Task<(TInput Settings, ConnectionSecrets Secrets)> CheckAsync(
        Change change, Connection row, TInput input, ConnectionSecrets kept);

    private protected virtual TView ToView(Connection row) => SettingsOf(row);

    /// <summary>For secrets that the server makes, which are shown this once.</summary>
    private protected virtual TView WithNewSecrets(TView view, ConnectionSecrets before, ConnectionSecrets after) => view;

    private protected virtual Task BeforeDeleteAsync(Change change, Connection row) => Task.CompletedTask;

    /// <summary>More people read the audit log, so it has only the host of each address.</summary>
    private static JsonObject? ForAudit(TView? view) => view is null ? null : new(JsonNode.Parse(Documents.ToStored(view))!.AsObject()
        .Select(field => KeyValuePair.Create(
            field.Key,
            field.Key.EndsWith("url", StringComparison.OrdinalIgnoreCase) && Uri.TryCreate($"{field.Value}", UriKind.Absolute, out var url)
                ? url.GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped)
                : field.Value?.DeepClone())));

    private async Task<Connection> AddAsync(Change change, string id)
    {
        const int MostOfKind = 100;
        if (await Connection.OfKind(change.Db, kind).CountAsync() >= MostOfKind)
            throw ProblemException.Conflict($"An operator can have {MostOfKind} connections of a kind.");
        await Journal.BeginAsync(change.Db);
        await Revision.BeginAsync(change, SyncSubject.Connections);
        return change.Db.Add(
            new Connection { OperatorId = change.Db.OperatorId, Kind = kind, Id = Check.Id(id, "id"), CreatedAt = change.Now }).Entity;
    }

    /// <summary>The edit may be what mends it.</summary>
    private async Task WakeAsync(Change change, Connection row)
    {
        row.RestsUntil = null;
        await Delivery.HastenAsync(Delivery.Of(change.Db, kind, row.Id), change.Now);
        Services.Policies.ForgetAfter(change);
        Services.Monitor.Forget(row);
    }
}
