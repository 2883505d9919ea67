using Microsoft.EntityFrameworkCore;
using Trifase.Core.Storage;

namespace Trifase.Core.Access;

/// <summary>
/// The web framework asks for these synchronously, even on a socket thread, where waiting for PostgreSQL would wait for itself.
/// So they are read once, ahead.
/// </summary>
public sealed class ProtectionKeys(Database database)
{
    private volatile string[] known = [];

    public IReadOnlyList<string> All => known;

    public async Task LoadAsync()
    {
        await using var db = database.Open(Operator.Server);
        known = await db.Set<ProtectionKey>().Select(key => key.Xml).ToArrayAsync();
    }

    public async Task AddAsync(string name, string xml)
    {
        await database.WriteAsync(Operator.Server, db => db.AddAsync(new ProtectionKey { Name = name, Xml = xml }).AsTask());
        await LoadAsync();
    }
}
