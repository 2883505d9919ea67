using System.Text.Json;
using System.Text.Json.Nodes;
using Trifase.Core.Roaming;

namespace Trifase.Integrations.Ocpi;

internal sealed record OcpiToken(
    string CountryCode, string PartyId, string Uid, OcpiTokenType Type, string ContractId, string Issuer, bool Valid, Whitelist Whitelist,
    DateTimeOffset LastUpdated)
{
    public static string IdOf(string countryCode, string partyId, string uid, OcpiTokenType type) =>
        $"{countryCode}/{partyId}/{NameOf(type)}/{uid}".ToUpperInvariant();

    public static string NameOf(OcpiTokenType type) => JsonNamingPolicy.SnakeCaseUpper.ConvertName($"{type}");

    public string Id() => IdOf(CountryCode, PartyId, Uid, Type);

    /// <summary>All of these come back in our sessions and CDRs, which must be valid.</summary>
    public OcpiToken Checked()
    {
        static void Require(string text, string field, int least, int most)
        {
            if (text.Length < least || text.Length > most || !text.All(one => one is >= ' ' and <= '~'))
                throw OcpiException.Invalid($"{field} must have {least} to {most} printable ASCII characters.");
        }

        Require(CountryCode, "country_code", 2, 2);
        Require(PartyId, "party_id", 3, 3);
        Require(Uid, "uid", 1, 36);
        Require(ContractId, "contract_id", 1, 36);
        return this;
    }

    public Roamer ToRoamer(string partner, RoamingMethod method, string? reference = null) =>
        new(partner, CountryCode, PartyId, Uid, NameOf(Type), ContractId, method, OcpiJson.Cut(reference, 36));
}

internal enum OcpiTokenType
{
    Rfid,
    AppUser,
    AdHocUser,
    Other,
}

internal enum Whitelist
{
    Always,
    Allowed,
    AllowedOffline,
    Never,
}

internal sealed record LocationReferences(string LocationId, string[]? EvseUids = null);

/// <param name="Token">Peers from before 2.2 leave it out.</param>
internal sealed record AuthorizationInfo(
    string Allowed, JsonObject? Token = null, string? AuthorizationReference = null, LocationReferences? Location = null);
