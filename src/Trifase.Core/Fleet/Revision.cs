using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Drivers;
using Trifase.Core.Roaming;
using Trifase.Core.Sites;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Fleet;

internal enum SyncSubject
{
    Lists,
    Templates,

    /// <summary>What partners and brokers are told of the stations.</summary>
    Connections,
}

/// <summary>
/// Counts the changes that may bear on what an operator's stations should hold. One that never used the subject has none.
/// </summary>
internal sealed class Revision : Row
{
    private static readonly string[] OfBoth = [Station.Kind, Site.Kind, StationGroup.Kind];

    private static readonly (SyncSubject Subject, string[] Kinds)[] Causes =
    [
        (SyncSubject.Lists, [.. OfBoth, LocalList.Kind, TokenCatalog.Kind, DriverCatalog.Kind, GroupCatalog.Kind, QuirkSet.Kind]),
        (SyncSubject.Templates, [.. OfBoth, Template.Kind, GroupCatalog.Kind]),
        (SyncSubject.Connections,
        [
            Station.Kind, Site.Kind, ConnectorCatalog.Kind, StoredTariff.Kind, PartnerCatalog.Kind, RoamingSettingsCatalog.Kind,
            BillingSettingsCatalog.Kind, Operators.Kind,
        ]),
    ];

    public SyncSubject Subject { get; init; }

    public long Value { get; init; }

    public static async Task BeginAsync(Change change, SyncSubject subject)
    {
        if (await change.Db.Set<Revision>().FindAsync(change.Caller.OperatorId, subject) is null)
            change.Db.Add(new Revision { OperatorId = change.Caller.OperatorId, Subject = subject, Value = 1 });
    }

    public static Task<long> OfAsync(TrifaseDb db, SyncSubject subject) =>
        db.Set<Revision>().Where(row => row.Subject == subject).Select(row => row.Value).FirstOrDefaultAsync();

    public static async Task AdvanceAsync(Change change)
    {
        foreach (var (subject, _) in Causes.Where(cause => change.EditedKinds.Overlaps(cause.Kinds)))
        {
            await change.Db.Set<Revision>().Where(row => row.Subject == subject)
                .ExecuteUpdateAsync(set => set.SetProperty(row => row.Value, row => row.Value + 1));
        }
    }
}
