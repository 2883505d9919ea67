using Trifase.Core.Storage;

namespace Trifase.Core.Access;

/// <summary>The web framework asks for these synchronously, a few times in a server's life.</summary>
public sealed class ProtectionKeys(Database database)
{
    public List<string> All()
    {
        using var db = database.Open(Operator.Server);
        return [.. db.Set<ProtectionKey>().Select(key => key.Xml)];
    }

    public void Add(string name, string xml) => Task.Run(() =>
        database.WriteAsync(Operator.Server, db => db.AddAsync(new ProtectionKey { Name = name, Xml = xml }).AsTask()))
        .GetAwaiter().GetResult();
}
