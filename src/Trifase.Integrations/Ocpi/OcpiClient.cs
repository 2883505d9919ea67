using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Trifase.Core;
using Trifase.Core.Connections;
using Trifase.Core.Roaming;

namespace Trifase.Integrations.Ocpi;

/// <summary>How a partner is called.</summary>
/// <param name="IsPlain">It takes its token without base64.</param>
/// <param name="Route">Null for the versions and the credentials, which have no routing headers.</param>
internal sealed record PartnerAccess(string Token, bool IsPlain, (RoamingSettings From, string CountryCode, string PartyId)? Route = null);

/// <param name="Next">The following page's address.</param>
internal sealed record OcpiReply<T>(HttpStatusCode Http, Envelope<T>? Body, string? Next)
{
    public bool IsSuccess => (int)Http is >= 200 and < 300 && Body?.StatusCode is null or (>= 1000 and < 2000);

    public string Reason => Body is { StatusCode: >= 2000 } refusal
        ? $"It answered with status {refusal.StatusCode}: {OcpiJson.Cut(refusal.StatusMessage?.Replace('\0', ' '), 200)}"
        : IsSuccess ? "Its answer has no data of the right form." : $"It answered with HTTP {(int)Http}.";

    /// <exception cref="ProblemException">There is none.</exception>
    public T Data => IsSuccess && Body is { Data: { } data } ? data : throw ProblemException.OfConnection(Reason);
}

internal sealed partial class OcpiClient(ConnectionServices services)
{
    public static readonly TimeSpan Deadline = TimeSpan.FromSeconds(15);

    private const int MostAnswerBytes = 8 << 20;

    /// <summary>Null if the partner does not have that interface.</summary>
    public static string? EndpointOf(Connection partner, string module, string role) =>
        PartnerState.Of(partner).Endpoints?.GetValueOrDefault($"{module}/{role}")?.TrimEnd('/');

    /// <param name="to">Whose driver it concerns. By default the partner itself, which for a hub means all.</param>
    public async Task<PartnerAccess> AccessAsync(Connection partner, CdrToken? to = null)
    {
        await using var db = services.Database.Open(partner.OperatorId);
        var state = PartnerState.Of(partner);
        if (state.Roles?.MinBy(role => (role.Role != "HUB", role.Role != "EMSP")) is not { } own)
            throw ProblemException.Conflict("The partner is not registered.");
        var route = (await RoamingSettings.OfAsync(db), to?.CountryCode ?? own.CountryCode, to?.PartyId ?? own.PartyId);
        return new(partner.Open(services.Secrets).First!, state.SendsPlainToken, route);
    }

    /// <param name="json">The body, if any.</param>
    public async Task<OcpiReply<T>> SendAsync<T>(
        PartnerAccess access, HttpMethod method, string url, string? json, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(method, Check.WebAddress(Check.RequiredText(url, "url", 1000), "url"));
        var token = access.IsPlain ? access.Token : Convert.ToBase64String(Encoding.UTF8.GetBytes(access.Token));
        request.Headers.TryAddWithoutValidation("Authorization", $"Token {token}");
        request.Headers.Add("X-Request-ID", $"{Guid.NewGuid()}");
        request.Headers.Add("X-Correlation-ID", $"{Guid.NewGuid()}");
        if (access.Route is var (from, countryCode, partyId))
        {
            request.Headers.Add("OCPI-from-country-code", from.CountryCode);
            request.Headers.Add("OCPI-from-party-id", from.PartyId);
            request.Headers.Add("OCPI-to-country-code", countryCode);
            request.Headers.Add("OCPI-to-party-id", partyId);
        }

        request.Content = json is null
            ? null
            : new StringContent(json, new System.Net.Http.Headers.MediaTypeHeaderValue("application/json"));
        using var response = await services.Callbacks.SendAsync(request, cancellation);
        var next = response.Headers.TryGetValues("Link", out var links) ? NextLink().Match(string.Join(',', links)).Groups[1].Value : "";
        return new(response.StatusCode, Parse<T>(await response.ReadAsync(MostAnswerBytes, cancellation)), next.Length > 0 ? next : null);
    }

    /// <summary>A refusal's data is often of another form, or it has no envelope at all.</summary>
    private static Envelope<T>? Parse<T>(byte[] body)
    {
        Envelope<TData>? As<TData>()
        {
            try
            {
                return JsonSerializer.Deserialize<Envelope<TData>>(body, OcpiJson.Options);
            }
            catch (JsonException)
            {
                return null;
            }
        }

        return As<T>() ?? (As<JsonNode>() is { } other ? new(other.StatusCode, StatusMessage: other.StatusMessage) : null);
    }

    [GeneratedRegex("""<([^>]+)>\s*;\s*rel="?next""")]
    private static partial Regex NextLink();
}
