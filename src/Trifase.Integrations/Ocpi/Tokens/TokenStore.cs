using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Trifase.Core;
using Trifase.Core.Billing;
using Trifase.Core.Callbacks;
using Trifase.Core.Connections;
using Trifase.Core.Drivers;
using Trifase.Core.Roaming;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Ocpi;

/// <summary>Partners' tokens, as they push them and as we pull them.</summary>
internal sealed class TokenStore(Database database, OcpiClient client, TimeProvider time)
{
    private const int PageSize = 500, MostPages = 10_000;

    /// <summary>A hub speaks for any party, and everybody else only for their own.</summary>
    public static bool SpeaksFor(Connection partner, string countryCode, string partyId) => (PartnerState.Of(partner).Roles ?? [])
        .Any(role => role.Role == "HUB"
            || $"{role.CountryCode}{role.PartyId}".Equals($"{countryCode}{partyId}", StringComparison.OrdinalIgnoreCase));

    public async Task<object?> AnswerAsync(OcpiCall call)
    {
        var (partner, method) = (call.Partner, call.Http.Request.Method);
        if (!SpeaksFor(partner, call.Route("country"), call.Route("party")))
            throw OcpiException.NotFound(OcpiException.ClientError, "party of yours");

        var given = method == HttpMethods.Get ? null : await call.BodyAsync();
        var type = call.Query("type") is { } name ? Enum.GetValues<OcpiTokenType>().Cast<OcpiTokenType?>()
                .FirstOrDefault(one => OcpiToken.NameOf(one!.Value).Equals(name, StringComparison.OrdinalIgnoreCase))
                ?? throw OcpiException.Invalid("type must be RFID, APP_USER, AD_HOC_USER or OTHER.")
            : method == HttpMethods.Put ? OcpiJson.Checked<OcpiToken>(given).Type
            : OcpiTokenType.Rfid;
        var id = OcpiToken.IdOf(
            call.Route("country"), call.Route("party"), call.Route("uid").Replace("%2F", "/", StringComparison.OrdinalIgnoreCase), type);
        async Task<JsonObject> StoredAsync(TrifaseDb db) => JsonNode.Parse(
            await Own(db, partner).Where(row => row.Id == id).Select(row => row.Document).FirstOrDefaultAsync()
            ?? throw OcpiException.NotFound(OcpiException.UnknownToken, "token"))!.AsObject();

        if (given is null)
        {
            await using var reader = database.Open(partner.OperatorId);
            return await StoredAsync(reader);
        }

        await database.WriteAsync(partner.OperatorId, async db =>
        {
            var document = method == HttpMethods.Put ? given : Patched(await StoredAsync(db), given);
            if (OcpiJson.Checked<OcpiToken>(document).Checked().Id() != id)
                throw OcpiException.Invalid("The token's country_code, party_id, uid and type must be those of the address.");
            if (await SaveAsync(db, partner, [document], keepsLater: false) > 0)
                call.Http.Response.StatusCode = StatusCodes.Status201Created;
        });
        return null;
    }

    /// <summary>Fetches those that have changed since the last time.</summary>
    public async Task PullAsync(Connection partner, CancellationToken stopping)
    {
        var endpoint = OcpiClient.EndpointOf(partner, "tokens", "SENDER")
            ?? throw ProblemException.Conflict("The partner offers no tokens.");
        var (access, began) = (await client.AccessAsync(partner), time.Now());

        // The two clocks may differ.
        var since = PartnerState.Of(partner).TokensPulledAt is { } last ? $"&date_from={OcpiText.Of(last.AddHours(-1))}" : "";
        var seen = new HashSet<string>();
        for (var url = $"{endpoint}?limit={PageSize}{since}"; url is not null && seen.Add(url) && seen.Count <= MostPages;)
        {
            var page = await Outcall.RunAsync(
                OcpiClient.Deadline, deadline => client.SendAsync<JsonNode?[]>(access, HttpMethod.Get, url, null, deadline), stopping);
            foreach (var some in page.Data.OfType<JsonObject>().Where(document => IsUsable(partner, document)).Chunk(PageSize))
                await database.WriteAsync(partner.OperatorId, db => SaveAsync(db, partner, some, keepsLater: true));
            url = Uri.TryCreate(new Uri(url), page.Next ?? url, out var next) ? next.AbsoluteUri : null;
        }

        await database.WriteAsync(partner.OperatorId, async db =>
        {
            if (await Connection.OfKind(db, ConnectionKind.Partner).AsTracking()
                .FirstOrDefaultAsync(row => row.Id == partner.Id) is { } row)
                row.State = Documents.ToStored(PartnerState.Of(row) with { TokensPulledAt = began });
        });
    }

    private static IQueryable<RoamingToken> Own(TrifaseDb db, Connection partner) =>
        db.Set<RoamingToken>().Where(row => row.PartnerId == partner.Id);

    private static JsonObject Patched(JsonObject stored, JsonObject patch)
    {
        if (patch["last_updated"] is null)
            throw OcpiException.Invalid("last_updated is required.");
        foreach (var (name, value) in patch)
            stored[name] = value?.DeepClone();
        return stored;
    }

    /// <summary>One bad token must not keep the partner's other drivers out.</summary>
    private static bool IsUsable(Connection partner, JsonObject document)
    {
        try
        {
            var token = OcpiJson.Checked<OcpiToken>(document).Checked();
            return SpeaksFor(partner, token.CountryCode, token.PartyId);
        }
        catch (OcpiException)
        {
            return false;
        }
    }

    private RoamingToken NewRow(Connection partner, OcpiToken token, string document) => new()
    {
        OperatorId = partner.OperatorId,
        PartnerId = partner.Id,
        Id = token.Id(),
        TokenId = Token.IdOf(token.Uid),
        Document = document,
        IsCard = token.Type == OcpiTokenType.Rfid,
        CreatedAt = time.Now(),
    };

    /// <summary>Gives the number of those that are new.</summary>
    /// <param name="keepsLater">A page may be older than a push that has overtaken it.</param>
    private async Task<int> SaveAsync(TrifaseDb db, Connection partner, JsonObject[] documents, bool keepsLater)
    {
        var given = documents.Select(document => (Token: OcpiJson.Checked<OcpiToken>(document), Text: Documents.ToStored(document)))
            .OrderByDescending(one => one.Token.LastUpdated).DistinctBy(one => one.Token.Id()).ToDictionary(one => one.Token.Id());
        var ids = given.Keys.ToList();
        var stored = await Own(db, partner).AsTracking().Where(row => ids.Contains(row.Id)).ToDictionaryAsync(row => row.Id);
        var withdrawn = new List<string>();
        foreach (var (id, (token, text)) in given)
        {
            var row = stored.GetValueOrDefault(id) ?? db.Add(NewRow(partner, token, text)).Entity;
            if (keepsLater && row.UpdatedAt > token.LastUpdated)
                continue;
            if (row.Document != text && token is not { Valid: true, Whitelist: Whitelist.Always or Whitelist.Allowed })
                withdrawn.Add(row.TokenId);
            row.BlockedAt = token.Valid ? null : OcpiJson.Read<OcpiToken>(row.Document)!.Valid ? time.Now() : row.BlockedAt;
            row.Roamer = Documents.ToStored(token.ToRoamer(partner.Id, RoamingMethod.Whitelist));
            (row.Document, row.UpdatedAt) = (Check.RequiredText(text, "The token", 10_000), token.LastUpdated);
        }

        if (withdrawn is not [])
            await Withdrawal.OfIdsAsync(db, withdrawn, time.Now());
        return given.Count - stored.Count;
    }
}
