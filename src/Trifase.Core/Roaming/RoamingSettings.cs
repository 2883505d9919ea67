using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Storage;

namespace Trifase.Core.Roaming;

/// <summary>Who the operator is to its roaming partners. The names of its properties are a stored format.</summary>
/// <param name="CountryCode">Of ISO 3166, in two letters. It is also the country of its locations. ZZ stands for none yet.</param>
/// <param name="PartyId">Three letters or digits, as its country's registry has issued them.</param>
/// <param name="Currency">Of sessions that have no tariff.</param>
public sealed record RoamingSettings(string CountryCode = "ZZ", string PartyId = "TRI", string Currency = "EUR", string? Website = null)
{
    internal static RoamingSettings From(string? json) => Documents.FromStored<RoamingSettings>(json) ?? new();

    internal static async Task<RoamingSettings> OfAsync(TrifaseDb db) =>
        From(await db.Operators.Where(row => row.Id == db.OperatorId).Select(row => row.Roaming).FirstOrDefaultAsync());

    /// <summary>Null if there is no such country.</summary>
    internal string? CountryInThreeLetters()
    {
        try
        {
            return CountryCode == "ZZ" ? "ZZZ" : new RegionInfo(CountryCode).ThreeLetterISORegionName;
        }
        catch (ArgumentException)
        {
            return null;
        }
    }

    internal RoamingSettings Checked() =>
        CountryCode.Length != 2 || CountryInThreeLetters() is not { Length: 3 }
            ? throw ProblemException.Invalid("countryCode must be a country's two letters, such as UY or ES.")
        : PartyId.Length != 3 || !PartyId.All(char.IsAsciiLetterOrDigit)
            ? throw ProblemException.Invalid("partyId must be three letters or digits.")
        : new(CountryCode.ToUpperInvariant(), PartyId.ToUpperInvariant(), Currencies.Checked(Currency),
            Check.WebAddress(Check.Text(Website, "website", 255), "website"));
}

public sealed class RoamingSettingsCatalog(Database database) : SettingsCatalog<RoamingSettings>(database, Kind, Permission.ReadNetwork)
{
    internal const string Kind = "roaming settings";

    private protected override RoamingSettings Read(Operator row) => RoamingSettings.From(row.Roaming);

    private protected override void Write(Operator row, RoamingSettings? settings) =>
        row.Roaming = settings is null ? null : Documents.ToStored(settings.Checked());
}
