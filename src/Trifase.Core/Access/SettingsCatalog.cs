using Microsoft.EntityFrameworkCore;
using Trifase.Core.Storage;

namespace Trifase.Core.Access;

/// <summary>Settings of which each operator has exactly one, whatever id it is asked for by.</summary>
public abstract class SettingsCatalog<T>(Database database, string kind, Permission toRead) : ICatalog<T, T> where T : class
{
    public async Task<T> GetAsync(Caller caller, string id = "")
    {
        await using var db = database.Open(caller, toRead);
        return Read(await db.Operators.FirstAsync(one => one.Id == caller.OperatorId));
    }

    public Task<Saved<T>> PutAsync(Caller caller, string id, Func<T?, T> edit) => ChangeAsync(caller, edit);

    public Task DeleteAsync(Caller caller, string id) => ChangeAsync(caller, _ => null);

    private protected abstract T Read(Operator row);

    /// <param name="settings">Null for the defaults.</param>
    private protected abstract void Write(Operator row, T? settings);

    private Task<Saved<T>> ChangeAsync(Caller caller, Func<T, T?> edit) => database.ChangeAsync(caller, Permission.Manage, async change =>
    {
        var row = await change.Db.Operators.AsTracking().FirstAsync(one => one.Id == caller.OperatorId);
        var before = Read(row);
        Write(row, edit(before));
        change.Record(kind, row.Id, before, Read(row));
        return new Saved<T>(Read(row), Created: false);
    });
}
