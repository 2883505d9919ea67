using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Billing;

/// <summary>A tariff as it was last put.</summary>
public sealed class StoredTariff : NamedRow
{
    internal const string Kind = "tariff";

    /// <summary>A <see cref="Tariff"/> as JSON.</summary>
    public string Document { get; set; } = "";
}

/// <summary>It never changes, and outlives its tariff.</summary>
internal sealed class TariffVersion : LogRow
{
    public required string TariffId { get; init; }

    public required string Document { get; init; }

    public DateTimeOffset? From { get; init; }

    public DateTimeOffset? Until { get; init; }

    /// <summary>Of the one that was put last among those that had begun. Null if there is none, or that one had ended.</summary>
    public static async Task<long?> InForceAsync(TrifaseDb db, string? id, DateTimeOffset at) =>
        id is not null && await db.Set<TariffVersion>().Where(row => row.TariffId == id && row.At <= at && !(row.From > at))
            .OrderByDescending(row => row.Key).Select(row => new { row.Key, row.Until }).FirstOrDefaultAsync() is { } version
        && !(version.Until <= at)
            ? version.Key
            : null;
}

public sealed record TariffVersionView(string Id, DateTimeOffset At, Tariff Tariff);

public sealed class TariffCatalog(Database database, OperatorPolicies policies)
    : Catalog<StoredTariff, Tariff, Tariff>(database, StoredTariff.Kind, Permission.ReadMoney)
{
    public async Task<Page<TariffVersionView>> VersionsAsync(Caller caller, string id, PageRequest page)
    {
        await GetAsync(caller, id);
        await using var db = Database.Open(caller, Permission.ReadMoney);
        return (await db.Set<TariffVersion>().Where(row => row.TariffId == id).PageNewestFirstAsync(page, new()))
            .Select(row => new TariffVersionView(Documents.IdOf(row.Key), row.At, Documents.FromStored<Tariff>(row.Document)!));
    }

    internal static async Task<string?> RequireAsync(TrifaseDb db, string? id) =>
        id is null || await db.Set<StoredTariff>().AnyAsync(row => row.Id == id)
            ? id
            : throw ProblemException.Invalid($"{"tariff"}: there is no {StoredTariff.Kind} '{id}'. Create it first.");

    private protected override async Task ApplyAsync(Change change, StoredTariff row, string id, Tariff input)
    {
        var tariff = input.Checked() with { Id = id, LastUpdated = OcpiText.Of(change.Now) };
        foreach (var series in tariff.Components().Select(part => part.PriceSeries).OfType<string>().Distinct())
        {
            if (!await change.Db.Set<PriceSeries>().AnyAsync(one => one.Id == series && one.Currency == tariff.Currency))
                throw ProblemException.Invalid($"price_series: there is no series '{series}' in {tariff.Currency}. Create it first.");
        }

        if (row.Document.Length > 0 && row.Document == Documents.ToStored(tariff with { LastUpdated = ToView(row).LastUpdated }))
            return;
        row.Document = Check.RequiredText(Documents.ToStored(tariff), "The tariff", 50_000);
        row.MakeFindableBy([.. (tariff.AltText ?? []).Select(text => text.Text)]);
        AddVersion(change, row, OcpiText.Moment(tariff.StartDateTime), OcpiText.Moment(tariff.EndDateTime));
    }

    // Its sessions would silently be free.
    private protected override async Task BeforeDeleteAsync(Change change, StoredTariff row)
    {
        var db = change.Db;
        var user = await db.Sites.AnyAsync(site => site.TariffId == row.Id) ? "site"
            : await db.Stations.InService().AnyAsync(station => station.TariffId == row.Id) ? "station"
            : await db.Groups.AnyAsync(group => group.TariffId == row.Id) ? "group"
            : null;
        if (user is not null)
            throw ProblemException.Conflict($"A {user} still has the tariff '{row.Id}'. Change or remove it first.");
        AddVersion(change, row, from: null, until: change.Now);
    }

    private protected override void OnChanged(Change change) => policies.ForgetAfter(change);

    private protected override Tariff ToView(StoredTariff row) => Documents.FromStored<Tariff>(row.Document)!;

    private static void AddVersion(Change change, StoredTariff row, DateTimeOffset? from, DateTimeOffset? until) =>
        change.Db.Add(new TariffVersion { At = change.Now, TariffId = row.Id, Document = row.Document, From = from, Until = until });
}
