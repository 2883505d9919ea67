using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Connections;
using Trifase.Core.Roaming;

namespace Trifase.Integrations.Ocpi;

/// <summary>A partner's request, once its token is known.</summary>
/// <param name="IsPlain">Its token came without base64.</param>
/// <param name="OwnUrl">Ours, as the partner reaches us.</param>
internal sealed record OcpiCall(HttpContext Http, Connection Partner, string Token, bool IsPlain, Uri OwnUrl)
{
    public bool IsRegistered => PartnerState.Of(Partner).VersionsUrl is not null;

    /// <summary>For the audit log. What a partner may touch is decided before it is used.</summary>
    public Caller Caller => new($"partner/{Partner.Id}", Partner.Name ?? Partner.Id, Role.Operator, Partner.OperatorId);

    /// <summary>Null unless the request has the token of a partner that is switched on.</summary>
    public static async Task<OcpiCall?> OfAsync(HttpContext http, ConnectionServices services)
    {
        if ($"{http.Request.Headers.Authorization}".Split(' ', 2, StringSplitOptions.TrimEntries) is not [var scheme, { Length: > 0 } given]
            || !scheme.Equals("Token", StringComparison.OrdinalIgnoreCase))
            return null;

        // The specification's own sample encodes a newline too.
        var decoded = System.Buffers.Text.Base64.IsValid(given) ? Encoding.UTF8.GetString(Convert.FromBase64String(given)).Trim() : given;
        string?[] hashes = [ApiKey.HashOf(decoded), ApiKey.HashOf(given)];
        await using var db = services.Database.Open(Operator.Server);
        if (await db.OfAllOperators<Connection>()
            .FirstOrDefaultAsync(row => (hashes.Contains(row.TokenHash) || hashes.Contains(row.NextTokenHash))
                && !row.IsDisabled) is not { } partner)
            return null;

        var isPlain = partner.TokenHash == hashes[1] || partner.NextTokenHash == hashes[1];
        return new(http, partner, isPlain ? given : decoded, isPlain,
            services.Options.PublicUrl ?? new($"{http.Request.Scheme}://{http.Request.Host}/"));
    }

    public string? Query(string name) => Http.Request.Query[name].FirstOrDefault() is { Length: > 0 } value ? value : null;

    public string Route(string name) => Http.Request.RouteValues[name] as string ?? "";

    public async Task<JsonObject> BodyAsync()
    {
        using var reader = new StreamReader(Http.Request.Body);
        var text = await reader.ReadToEndAsync(Http.RequestAborted);
        try
        {
            return InputReader.Parse(text, "The body");
        }
        catch (ProblemException broken)
        {
            throw new OcpiException(OcpiException.InvalidParameter, broken.Message, StatusCodes.Status400BadRequest);
        }
    }
}
