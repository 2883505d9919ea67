using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core;

/// <summary>Objects that an operator names and edits: read, put and deleted with the same checks and the same audit trail.</summary>
public interface ICatalog<TInput, TView> where TView : class
{
    Task<TView> GetAsync(Caller caller, string id);

    /// <param name="edit">Gives the new content from the present one (null if there is none), inside the transaction.</param>
    Task<Saved<TView>> PutAsync(Caller caller, string id, Func<TView?, TInput> edit);

    Task DeleteAsync(Caller caller, string id);
}

public interface ISearchableCatalog<TInput, TView> : ICatalog<TInput, TView> where TView : class
{
    Task<Page<TView>> ListAsync(Caller caller, string? search, PageRequest page);
}

public sealed record Saved<TView>(TView View, bool Created);

public abstract class Catalog<TRow, TInput, TView>(
    Database database, string kind, Permission toRead, Permission toChange = Permission.Manage) : ISearchableCatalog<TInput, TView>
    where TRow : NamedRow, new()
    where TView : class
{
    protected Database Database { get; } = database;

    public async Task<TView> GetAsync(Caller caller, string id)
    {
        await using var db = Database.Open(caller, toRead);
        return ToView(await FindAsync(Visible(db.Set<TRow>(), caller), id) ?? throw ProblemException.NotFound(kind, id));
    }

    public Task<Page<TView>> ListAsync(Caller caller, string? search, PageRequest page) => ListAsync(caller, page, search);

    public Task<Saved<TView>> PutAsync(Caller caller, string id, Func<TView?, TInput> edit) =>
        Database.ChangeAsync(caller, toChange, change => SaveAsync(change, id, edit));

    public virtual Task DeleteAsync(Caller caller, string id) => Database.ChangeAsync(caller, toChange, async change =>
    {
        var row = await FindAsync(Visible(change.Db.Set<TRow>().AsTracking(), caller), id) ?? throw ProblemException.NotFound(kind, id);
        await BeforeDeleteAsync(change, row);
        change.Db.Remove(row);
        change.Record(kind, row.Id, ToView(row), null);
        OnChanged(change);
        return row;
    });

    internal async Task<Saved<TView>> SaveAsync(Change change, string id, Func<TView?, TInput> edit)
    {
        var row = await FindAsync(change.Db.Set<TRow>().AsTracking(), Check.Id(id, "id"));
        if (row is not null && !change.Caller.Can(Permission.Manage)
            && await FindAsync(Visible(change.Db.Set<TRow>(), change.Caller), id) is null)
            throw ProblemException.Conflict($"Somebody else has a {kind} '{id}'. Choose another id.");

        var before = row is null ? null : ToView(row);
        row ??= change.Db.Add(new TRow { Id = KeyOf(id), OperatorId = change.Caller.OperatorId }).Entity;
        await ApplyAsync(change, row, id, edit(before));
        var after = ToView(row);
        change.Record(kind, row.Id, before, after);
        OnChanged(change);
        return new(after, Created: before is null);
    }

    private protected async Task<Page<TView>> ListAsync(
        Caller caller, PageRequest page, string? search, Func<IQueryable<TRow>, IQueryable<TRow>>? filter = null)
    {
        await using var db = Database.Open(caller, toRead);
        var rows = Visible(db.Set<TRow>(), caller).Matching(search);
        return (await (filter?.Invoke(rows) ?? rows).PageByIdAsync(page)).Select(ToView);
    }

    /// <summary>The id as stored, for kinds in which several spellings name one object.</summary>
    private protected virtual string KeyOf(string id) => id;

    /// <summary>Narrows the operator's rows to those that this caller's role may see.</summary>
    private protected virtual IQueryable<TRow> Visible(IQueryable<TRow> rows, Caller caller) => rows;

    private protected abstract Task ApplyAsync(Change change, TRow row, string id, TInput input);

    /// <summary>Refuses the deletion, or lets go of what refers to the row.</summary>
    private protected virtual Task BeforeDeleteAsync(Change change, TRow row) => Task.CompletedTask;

    private protected virtual void OnChanged(Change change)
    {
    }

    private protected abstract TView ToView(TRow row);

    private Task<TRow?> FindAsync(IQueryable<TRow> rows, string id)
    {
        var key = KeyOf(id);
        return rows.FirstOrDefaultAsync(row => row.Id == key);
    }
}
