using Trifase.Core.Billing;
using Trifase.Core.Roaming;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Ocpi;

internal sealed record OcpiVersion(string Version, string Url);

internal sealed record VersionDetails(string Version, OcpiEndpoint[] Endpoints);

/// <param name="Role">Peers from before 2.2 name none.</param>
internal sealed record OcpiEndpoint(string Identifier, string Url, string? Role = null);

internal sealed record Credentials(string Token, string Url, CredentialsRole[] Roles);

internal sealed record CredentialsRole(string Role, string PartyId, string CountryCode, BusinessDetails? BusinessDetails = null);

internal sealed record BusinessDetails(string Name, string? Website = null);

/// <summary>The operator, as its documents name it.</summary>
internal sealed record OwnParty(RoamingSettings Settings, BusinessDetails Business, string TimeZone)
{
    public static async Task<OwnParty> OfAsync(TrifaseDb db)
    {
        var (settings, seller) = (await RoamingSettings.OfAsync(db), await BillingSettings.OfAsync(db));
        return new(settings, new(OcpiJson.Cut(seller.LegalName, 100) ?? db.OperatorId, settings.Website), seller.TimeZone);
    }

    public Credentials CredentialsWith(string token, Uri ownUrl) =>
        new(token, $"{ownUrl}{PartnerState.VersionsPath}", [new("CPO", Settings.PartyId, Settings.CountryCode, Business)]);
}
