using Microsoft.Extensions.Caching.Memory;
using Trifase.Core;
using Trifase.Core.Connections;
using Trifase.Core.Drivers;
using Trifase.Core.Reservations;
using Trifase.Core.Roaming;
using Trifase.Core.Stations;

namespace Trifase.Integrations.Ocpi;

/// <summary>Asks a partner whether its driver may charge now.</summary>
internal sealed class RealTimeAuthorization(OcpiClient client, Breaker breaker, ConnectionMonitor monitor) : IDisposable
{
    /// <summary>A yes is kept for the start that follows it, which is to carry the same reference.</summary>
    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(3), YesLife = TimeSpan.FromMinutes(2);

    private readonly MemoryCache granted = new(new MemoryCacheOptions { SizeLimit = 100_000 });

    /// <summary>Those whose drivers may charge at this station.</summary>
    public static List<Connection> PartnersAt(Turn turn) =>
    [
        .. turn.Policy.Audience.Connections[ConnectionKind.Partner].Where(partner =>
            PartnerState.Of(partner).VersionsUrl is not null && (turn.Station.IsPublic || !partner.Read<PartnerInput>().PublicOnly)),
    ];

    /// <summary>Null if the partner gives no answer.</summary>
    /// <param name="stored">The token as the partner has told us of it, if it has.</param>
    public async Task<Authorization?> AskAsync(Turn turn, Connection partner, string presented, RoamingToken? stored)
    {
        var (station, token) = (turn.Station, OcpiJson.Read<OcpiToken>(stored?.Document));
        var question = (partner.FullName, station.Key, Token.IdOf(presented), stored?.Document);
        if (granted.TryGetValue(question, out Authorization? earlier))
            return earlier;
        if (OcpiClient.EndpointOf(partner, "tokens", "SENDER") is not { } endpoint)
            return null;

        var url = $"{endpoint}/{Uri.EscapeDataString(token?.Uid ?? presented)}/authorize?type={OcpiToken.NameOf(token?.Type ?? OcpiTokenType.Rfid)}";
        var place = OcpiJson.Write(new LocationReferences(
            OcpiIds.OfLocation(station.SiteId, station.Key),
            [.. EvseCalendars.EvsesOf(station).Select(evse => OcpiIds.OfEvse(station.Key, evse))]));
        var (judged, error) = await breaker.AskAsync(partner.FullName, Deadline, async deadline =>
        {
            var access = await client.AccessAsync(partner, token is null ? null : CdrToken.Of(token.ToRoamer(partner.Id, default)));
            var reply = await client.SendAsync<AuthorizationInfo>(access, HttpMethod.Post, url, place, deadline);
            return reply.Http == System.Net.HttpStatusCode.NotFound || reply.Body?.StatusCode == OcpiException.UnknownToken
                ? new(Verdict.Unknown, presented)
                : VerdictOf(reply.Data, partner, presented, token, turn.Now);
        });
        Task.Run(() => monitor.NoteAsync(partner, error)).Ignore();
        if (judged is { IsAccepted: true })
            granted.Set(question, judged, new MemoryCacheEntryOptions { Size = 1, AbsoluteExpirationRelativeToNow = YesLife });
        return judged;
    }

    public void Dispose() => granted.Dispose();

    private static Authorization VerdictOf(
        AuthorizationInfo info, Connection partner, string presented, OcpiToken? stored, DateTimeOffset now)
    {
        if (info.Allowed != "ALLOWED")
        {
            return new(
                info.Allowed switch
                {
                    "EXPIRED" => Verdict.Expired,
                    "NO_CREDIT" => Verdict.NoCredit,
                    "NOT_ALLOWED" =>
                    Verdict.NotAtThisSite,
                    _ => Verdict.Blocked
                },
                presented);
        }

        try
        {
            var token = stored ?? OcpiJson.Checked<OcpiToken>(info.Token).Checked();
            var driver = token.ToRoamer(partner.Id, RoamingMethod.AuthRequest, info.AuthorizationReference?.Replace('\0', ' '));
            return new(Verdict.Accepted, presented, now + OutsideTokens.LeastValidity, Roamer: driver);
        }
        catch (OcpiException invalid)
        {
            throw ProblemException.OfConnection($"Its answer has no valid token. {invalid.Message}");
        }
    }
}
