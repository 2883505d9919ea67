using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Trifase.Core.Cluster;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Core.Access;

/// <summary>The web framework asks for these synchronously, even on a socket thread. So they are read ahead.</summary>
public sealed partial class ProtectionKeys(Database database, SecretBox secrets, Peers peers, ILogger<ProtectionKeys> logger)
{
    private volatile string[] known = [];

    public IReadOnlyList<string> All => known;

    public async Task LoadAsync()
    {
        await using var db = database.Open(Operator.Server);
        var stored = await db.Set<ProtectionKey>().ToListAsync();
        known = [.. stored.Select(key => secrets.Open(key.Xml, key.Name)).OfType<string>()];

        // These are simply made anew, but they are the first to show that other secrets are out of reach.
        if (known is [] && stored is [_, ..])
            LogOtherKey(logger);
    }

    public async Task AddAsync(string name, string xml)
    {
        await database.WriteAsync(Operator.Server, async db =>
        {
            // Of nodes that start together, all take the first one's.
            if (known is not []
                || !(await db.Set<ProtectionKey>().ToListAsync()).Exists(key => secrets.Open(key.Xml, key.Name) is not null))
                db.Add(new ProtectionKey { Name = name, Xml = secrets.Seal(xml, name) });
        });
        await LoadAsync();
        await peers.TellAsync(peer => peer.LoadProtectionKeysAsync());
    }

    [LoggerMessage(
        LogLevel.Warning,
        "The database was written with another secret key. Without that, its certificate authorities and second factors do not work")]
    private static partial void LogOtherKey(ILogger logger);
}
