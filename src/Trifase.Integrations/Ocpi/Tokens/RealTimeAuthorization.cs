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
    /// <summary>A yes is kept for the one start that follows it, which is to carry the same reference.</summary>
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
    public async Task<Authorization?> AskAsync(Turn turn, Connection partner, string presented, TokenUse use, RoamingToken? stored)
    {
        var question = (partner.FullName, turn.Station.Key, Token.IdOf(presented), stored?.Document);
        var answer = granted.Get<Answer>(question) ?? await CallAsync(turn, partner, presented, stored);
        if (answer is { Judged.IsAccepted: true } && use.StartedAt is null)
            granted.Set(question, answer, new MemoryCacheEntryOptions { Size = 1, AbsoluteExpiration = answer.At + YesLife });
        else
            granted.Remove(question);

        var isElsewhere = use.Evse is not null && answer?.Evses is [_, ..] evses
            && !evses.Contains(OcpiIds.OfEvse(turn.Station.Key, use.Evse));
        return isElsewhere ? new(Verdict.NotAtThisSite, presented) : answer?.Judged;
    }

    public void Dispose() => granted.Dispose();

    private static Verdict RefusalOf(string allowed) => allowed switch
    {
        "EXPIRED" => Verdict.Expired,
        "NO_CREDIT" => Verdict.NoCredit,
        "NOT_ALLOWED" => Verdict.NotAtThisSite,
        _ => Verdict.Blocked,
    };

    private static Roamer DriverOf(AuthorizationInfo info, Connection partner, string presented, OcpiToken? stored)
    {
        try
        {
            var token = stored ?? OcpiJson.Checked<OcpiToken>(info.Token).Checked();
            return TokenStore.SpeaksFor(partner, token.CountryCode, token.PartyId) && Token.IdOf(token.Uid) == Token.IdOf(presented)
                ? token.ToRoamer(partner.Id, RoamingMethod.AuthRequest, info.AuthorizationReference?.Replace('\0', ' '))
                : throw OcpiException.Invalid("It is another uid, or another party's.");
        }
        catch (OcpiException invalid)
        {
            throw ProblemException.OfConnection($"Its answer has no valid token. {invalid.Message}");
        }
    }

    private async Task<Answer?> CallAsync(Turn turn, Connection partner, string presented, RoamingToken? stored)
    {
        if (OcpiClient.EndpointOf(partner, "tokens", "SENDER") is not { } endpoint)
            return null;

        var (station, token) = (turn.Station, OcpiJson.Read<OcpiToken>(stored?.Document));
        var type = OcpiToken.NameOf(token?.Type ?? OcpiTokenType.Rfid);
        var url = $"{endpoint}/{Uri.EscapeDataString(token?.Uid ?? presented)}/authorize?type={type}";
        string[] evses = [.. EvseCalendars.EvsesOf(station).Select(evse => OcpiIds.OfEvse(station.Key, evse))];
        var place = station.IsPublic
            ? OcpiJson.Write(new LocationReferences(OcpiIds.OfLocation(station.SiteId, station.Key), evses))
            : null;

        // A partner that is slow to search for strangers' cards may still be quick about its own.
        var (answer, error) = await breaker.AskAsync($"{partner.FullName}/{stored is null}", Deadline, async deadline =>
        {
            var access = await client.AccessAsync(partner, stored is null ? null : CdrToken.Of(stored.Holder()));
            var reply = await client.SendAsync<AuthorizationInfo>(access, HttpMethod.Post, url, place, deadline);
            if (reply.Http == System.Net.HttpStatusCode.NotFound || reply.Body?.StatusCode == OcpiException.UnknownToken)
                return new Answer(new(Verdict.Unknown, presented), turn.Now);
            if (reply.Data.Allowed != "ALLOWED")
                return new(new(RefusalOf(reply.Data.Allowed), presented), turn.Now);

            var driver = DriverOf(reply.Data, partner, presented, token);
            return new(new(Verdict.Accepted, presented, turn.Now + OutsideTokens.LeastValidity, Roamer: driver), turn.Now,
                reply.Data.Location?.EvseUids);
        });
        Task.Run(() => monitor.NoteAsync(partner, error)).Ignore();
        return answer;
    }

    /// <param name="Evses">The only ones at which the driver may charge, if it names any.</param>
    private sealed record Answer(Authorization Judged, DateTimeOffset At, string[]? Evses = null);
}
