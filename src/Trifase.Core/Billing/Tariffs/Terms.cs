using Microsoft.EntityFrameworkCore;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Billing;

/// <summary>What a place sells by at one moment.</summary>
/// <param name="TariffKey">The version of the station's tariff, or else of its site's.</param>
/// <param name="HostShare">In per cent.</param>
internal sealed record Terms(long? TariffKey, string TimeZone, decimal? HostShare)
{
    public static async Task<Terms> OfAsync(TrifaseDb db, Station station, DateTimeOffset at)
    {
        var site = station.SiteId is null ? null : await db.Sites.Where(row => row.Id == station.SiteId)
            .Select(row => new { row.TariffId, row.TimeZone, row.HostShare }).FirstOrDefaultAsync();
        return new(
            await TariffVersion.InForceAsync(db, station.TariffId, at) ?? await TariffVersion.InForceAsync(db, site?.TariffId, at),
            site?.TimeZone ?? station.TimeZone ?? (await BillingSettings.OfAsync(db)).TimeZone, site?.HostShare);
    }

    /// <summary>A group's tariff goes before the place's.</summary>
    public static async Task<Terms> OfAsync(TrifaseDb db, Station station, string? groupId, DateTimeOffset at) =>
        await OfAsync(db, station, at) is var terms && await OfGroupAsync(db, groupId, at) is { } own
            ? terms with { TariffKey = own }
            : terms;

    public static async Task<long?> OfGroupAsync(TrifaseDb db, string? id, DateTimeOffset at) => id is null ? null
        : await TariffVersion.InForceAsync(
            db, await db.Groups.Where(row => row.Id == id).Select(row => row.TariffId).FirstOrDefaultAsync(), at);
}
