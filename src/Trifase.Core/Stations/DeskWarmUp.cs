using Microsoft.Extensions.DependencyInjection;
using Trifase.Core.Access;
using Trifase.Core.Monitoring;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Stations;

/// <summary>After a restart all stations wait for the first, and it waits for queries and writers to be compiled.</summary>
public static class DeskWarmUp
{
    /// <summary>Compiles those on another thread, while the server goes on starting. A failure costs only that gain.</summary>
    public static void Begin(IServiceProvider services)
    {
        var (database, loader) = (services.GetRequiredService<Database>(), services.GetRequiredService<StationLoader>());
        Task.Run(async () =>
        {
            await loader.RehearseAsync();
            await using var db = database.Open(Operator.Default);
            await OperatorPolicy.ReadAsync(db, services.GetRequiredService<TimeProvider>().Now());
            TableMap.Of(db.Model, typeof(Station)).PrepareUpdates();
            TableMap.Of(db.Model, typeof(Connector)).PrepareUpdates();
            TableMap.Of(db.Model, typeof(StationEvent));
        }).Ignore();
    }
}
