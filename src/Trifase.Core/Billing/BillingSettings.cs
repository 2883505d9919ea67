using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core.Billing;

/// <summary>Who sells, and how its books are kept. The names of its properties are a stored format.</summary>
/// <param name="LegalName">On receipts and statements, with the next two. By default the operator's name.</param>
/// <param name="TimeZone">Of months and days, and of tariffs where neither the site nor the station has one.</param>
/// <param name="CdrSeconds">How long an ended session waits for late readings.</param>
public sealed record BillingSettings(
    string? LegalName = null, string? TaxId = null, string? Address = null, string TimeZone = "UTC", int CdrSeconds = 10)
{
    internal static BillingSettings From(string? json) => Documents.FromStored<BillingSettings>(json) ?? new();

    internal static async Task<BillingSettings> OfAsync(TrifaseDb db)
    {
        var owner = await db.Operators.FirstOrDefaultAsync(row => row.Id == db.OperatorId);
        var settings = From(owner?.Billing);
        return settings with { LegalName = settings.LegalName ?? owner?.Name };
    }

    internal BillingSettings Checked() => new(
        Check.Text(LegalName, "legalName"), Check.Text(TaxId, "taxId", 40), Check.Text(Address, "address"), Check.TimeZone(TimeZone)!,
        Check.Range(CdrSeconds, "cdrSeconds", 0, 86_400));
}

public sealed class BillingSettingsCatalog(Database database)
    : SettingsCatalog<BillingSettings>(database, Kind, Permission.ReadDrivers)
{
    internal const string Kind = "billing settings";

    private protected override BillingSettings Read(Operator row) => BillingSettings.From(row.Billing);

    private protected override void Write(Operator row, BillingSettings? settings) =>
        row.Billing = settings is null ? null : Documents.ToStored(settings.Checked());
}
