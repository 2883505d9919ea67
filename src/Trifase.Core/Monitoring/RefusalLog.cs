using System.Globalization;
using Trifase.Core.Access;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <param name="Station">The identity that it gave.</param>
/// <param name="Message">What is wrong, and what to do about it.</param>
/// <param name="Protocols">The subprotocols that it offered.</param>
/// <param name="HasPassword">An unknown station sent a password, and so will need one if it is adopted.</param>
public sealed record RefusalView(
    string Id, string Station, RefusalReason Reason, string Message, string? RemoteAddress, string Path, string? Protocols,
    bool HasPassword, long Count, DateTimeOffset FirstAt, DateTimeOffset LastAt);

public sealed record RefusalFilter(string? Station = null, RefusalReason? Reason = null);

/// <summary>The answer to "my charger will not connect".</summary>
public sealed class RefusalLog(Database database, RefusalRecorder recorder)
{
    public async Task<Page<RefusalView>> ListAsync(Caller caller, RefusalFilter filter, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        await recorder.FlushAsync();
        var visible = db.Stations.VisibleTo(caller).Select(station => station.Id);
        var refusals = await db.WithServerRowsFor<Refusal>(caller)
            .WhereGiven(caller.Sites, row => visible.Contains(row.Identity))
            .WhereGiven(filter.Station, row => row.Identity == filter.Station)
            .WhereGiven(filter.Reason, row => row.Reason == filter.Reason)
            .PageNewestFirstAsync(page, period, nameof(Refusal.LastAt));
        return refusals.Select(row => new RefusalView(
            row.Key.ToString(CultureInfo.InvariantCulture), row.Identity, row.Reason, Refusal.Explain(row.Reason), row.Address, row.Path,
            row.Protocols, row.PasswordHash is not null, row.Count, row.FirstAt, row.LastAt));
    }
}
