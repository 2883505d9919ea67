using System.Globalization;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Billing;
using Trifase.Core.Roaming;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Ocpi;

/// <summary>What a partner pulls: the published locations and tariffs, and its own drivers' sessions and CDRs.</summary>
internal sealed class DocumentPages(Database database)
{
    private const int MostInPage = 100;

    /// <summary>Null if the partner has no such document.</summary>
    public static async Task<T?> FindAsync<T>(TrifaseDb db, RoamingModule module, string partnerId, string id) where T : class =>
        OcpiJson.Read<T>((await RowAsync(db, module, partnerId, id))?.Content);

    public static Task<RoamingDocument?> RowAsync(TrifaseDb db, RoamingModule module, string partnerId, string id)
    {
        var key = id.ToUpperInvariant();
        return Visible(db, module, partnerId).FirstOrDefaultAsync(row => row.Id == key);
    }

    public static string OwnerOf(RoamingModule module, string partnerId) =>
        module is RoamingModule.Sessions or RoamingModule.Cdrs ? partnerId : RoamingDocument.ForAll;

    /// <summary>In the order in which they were made, so that a change moves none to another page.</summary>
    public async Task<JsonArray> ListAsync(OcpiCall call, RoamingModule module)
    {
        var (from, until) = (Time(call, "date_from"), Time(call, "date_to"));
        var (offset, limit) = (Number(call, "offset", least: 0) ?? 0, Math.Min(MostInPage, Number(call, "limit", least: 1) ?? MostInPage));
        if (module == RoamingModule.Sessions && from is null)
            throw OcpiException.Invalid("date_from is required.");

        await using var db = database.Open(call.Partner.OperatorId);
        var matching = Visible(db, module, call.Partner.Id)
            .WhereGiven(from, row => row.UpdatedAt >= from).WhereGiven(until, row => row.UpdatedAt < until);
        var page = await matching.OrderBy(row => row.Key).Skip(offset).Take(limit).Select(row => row.Content).ToListAsync();
        var (total, headers) = (await matching.CountAsync(), call.Http.Response.Headers);
        (headers["X-Total-Count"], headers["X-Limit"]) = ($"{total}", $"{limit}");
        if ((long)offset + limit < total)
        {
            var kept = new Dictionary<string, string?>
            {
                ["date_from"] = call.Query("date_from"),
                ["date_to"] = call.Query("date_to"),
                ["offset"] = $"{offset + limit}",
                ["limit"] = $"{limit}",
            };
            var query = QueryString.Create(kept.Where(one => one.Value is not null));
            headers.Link = $"<{call.OwnUrl}{call.Http.Request.Path.Value![1..]}{query}>; rel=\"next\"";
        }

        return [.. page.Select(content => JsonNode.Parse(content))];
    }

    /// <summary>A location, or the EVSE or connector of it that the route names.</summary>
    public async Task<object?> LocationAsync(OcpiCall call)
    {
        await using var db = database.Open(call.Partner.OperatorId);
        var location = await FindAsync<OcpiLocation>(db, RoamingModule.Locations, call.Partner.Id, call.Route("location"));
        var evse = location?.Evses.FirstOrDefault(one => one.Uid == call.Route("evse"));
        return (call.Route("evse") is "" ? location
            : call.Route("connector") is "" ? evse
            : (OcpiObject?)evse?.Connectors.FirstOrDefault(one => one.Id == call.Route("connector")))
            ?? throw OcpiException.NotFound(OcpiException.UnknownLocation, "location");
    }

    private static IQueryable<RoamingDocument> Visible(TrifaseDb db, RoamingModule module, string partnerId)
    {
        var owner = OwnerOf(module, partnerId);
        return db.Set<RoamingDocument>().Where(row => row.Module == module && row.PartnerId == owner);
    }

    private static DateTimeOffset? Time(OcpiCall call, string name) => call.Query(name) is not { } text ? null
        : OcpiText.Moment(text.Replace(' ', '+')) ?? throw OcpiException.Invalid($"{name} must be a time, such as 2026-01-31T12:00:00Z.");

    private static int? Number(OcpiCall call, string name, int least) => call.Query(name) is not { } text ? null
        : long.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= least ? (int)Math.Min(number, int.MaxValue)
        : throw OcpiException.Invalid($"{name} must be a whole number from {least}.");
}
