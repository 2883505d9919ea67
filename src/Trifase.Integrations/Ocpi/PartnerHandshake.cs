using System.Net;
using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Callbacks;
using Trifase.Core.Connections;
using Trifase.Core.Roaming;

namespace Trifase.Integrations.Ocpi;

/// <summary>OCPI's credentials, begun by either side.</summary>
internal sealed class PartnerHandshake(ConnectionServices services, OcpiClient client) : IPartnerHandshake
{
    private static readonly TimeSpan GoodbyeDeadline = TimeSpan.FromSeconds(3);

    public async Task<Credentials> OwnAsync(OcpiCall call, string token)
    {
        await using var db = services.Database.Open(call.Partner.OperatorId);
        return (await OwnParty.OfAsync(db)).CredentialsWith(token, call.OwnUrl);
    }

    /// <summary>The partner registers, or renews. Its endpoints are read before it gets its new token.</summary>
    public async Task<Credentials> ReceiveAsync(OcpiCall call, Credentials theirs)
    {
        var state = await ExploreAsync(theirs.Url, Checked(theirs).Token, call.IsPlain);
        var token = ApiKeys.NewSecret();
        await StoreAsync(call.Caller, call.Partner, theirs, state with { OwnUrl = call.OwnUrl }, token);
        return await OwnAsync(call, token);
    }

    public Task LeaveAsync(OcpiCall call) => ChangeAsync(call.Caller, call.Partner.Id, "unregister", (_, row) =>
        (row.TokenHash, row.NextTokenHash, row.SealedSecrets, row.State) = (null, null, null, null));

    public async Task RegisterAsync(Caller caller, string id, PartnerInvitation? invitation, Uri ownUrl)
    {
        await using var db = services.Database.Open(caller, Permission.Manage);
        var partner = await Connection.FindAsync(db, ConnectionKind.Partner, id)
            ?? throw ProblemException.NotFound(PartnerCatalog.Kind, id);
        var (known, token) = (PartnerState.Of(partner), ApiKeys.NewSecret());
        var (url, theirToken) = invitation ?? new(known.VersionsUrl!, partner.Open(services.Secrets).First!);
        try
        {
            var first = await ExploreAsync(url, theirToken, known.SendsPlainToken);

            // The partner reads our endpoints with the new token before it answers.
            await ChangeAsync(caller, id, "offerToken", (_, row) => row.NextTokenHash = ApiKey.HashOf(token));
            var ours = OcpiJson.Write((await OwnParty.OfAsync(db)).CredentialsWith(token, ownUrl));
            var theirs = await Outcall.RunAsync(2 * OcpiClient.Deadline, async deadline => (await client.SendAsync<Credentials>(
                new(theirToken, first.SendsPlainToken), invitation is null ? HttpMethod.Put : HttpMethod.Post, CredentialsUrlOf(first),
                ours,
                deadline)).Data);
            await StoreAsync(caller, partner, Checked(theirs), first with { VersionsUrl = theirs.Url, OwnUrl = ownUrl }, token);
        }
        catch (Exception error) when (error is OcpiException or ProblemException { Problem: Problem.ConnectionFailed })
        {
            await ChangeAsync(caller, id, "withdrawToken", (_, row) => row.NextTokenHash = null);
            await services.Monitor.NoteAsync(partner, error.Message);
            throw ProblemException.OfConnection(error.Message);
        }
    }

    public async Task SayGoodbyeAsync(Caller caller, string id)
    {
        await using var db = services.Database.Open(caller, Permission.Manage);
        if (await Connection.FindAsync(db, ConnectionKind.Partner, id) is { } partner
            && partner.TryOpen(services.Secrets)?.First is { } token)
        {
            var state = PartnerState.Of(partner);
            Task goodbye = Outcall.RunAsync(GoodbyeDeadline, deadline =>
                client.SendAsync<JsonNode>(new(token, state.SendsPlainToken), HttpMethod.Delete, CredentialsUrlOf(state), null, deadline));
            await goodbye.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static Credentials Checked(Credentials theirs) =>
        !PartnerCatalog.IsToken(theirs.Token) ? throw OcpiException.Invalid("token must have 1 to 64 printable characters, without spaces.")
        : theirs.Roles is not { Length: > 0 and <= 1000 } || !Array.TrueForAll(theirs.Roles, role =>
            role is { CountryCode.Length: 2, PartyId.Length: 3 } && $"{role.CountryCode}{role.PartyId}".All(char.IsAsciiLetterOrDigit))
            ? throw OcpiException.Invalid("roles must each have a country_code of two letters and a party_id of three.")
        : theirs;

    private static string CredentialsUrlOf(PartnerState state) =>
        state.Endpoints?.FirstOrDefault(endpoint => endpoint.Key.StartsWith("credentials/", StringComparison.Ordinal)).Value
        ?? throw new OcpiException(OcpiException.MissingEndpoints, "The partner has no endpoint for credentials.");

    /// <summary>Reads a partner's endpoints, and finds out in which form it takes its token.</summary>
    private async Task<PartnerState> ExploreAsync(string versionsUrl, string token, bool isPlain)
    {
        try
        {
            return await Outcall.RunAsync(OcpiClient.Deadline, async deadline =>
            {
                var versions = await client.SendAsync<OcpiVersion[]>(new(token, isPlain), HttpMethod.Get, versionsUrl, null, deadline);
                if (versions.Http is HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden)
                    versions = await client.SendAsync<OcpiVersion[]>(
                        new(token, isPlain = !isPlain), HttpMethod.Get, versionsUrl, null, deadline);
                var version = Array.Find(versions.Data, one => one?.Version == OcpiJson.Version)
                    ?? throw new OcpiException(OcpiException.UnsupportedVersion, $"The partner does not offer OCPI {OcpiJson.Version}.");
                var details = (await client.SendAsync<VersionDetails>(new(token, isPlain), HttpMethod.Get, version.Url, null, deadline))
                    .Data;
                var endpoints = details.Endpoints.OfType<OcpiEndpoint>().Take(100).DistinctBy(NameOf).ToDictionary(NameOf, one => one.Url);
                return endpoints.Count > 0
                    ? new PartnerState(VersionsUrl: versionsUrl, Endpoints: endpoints, SendsPlainToken: isPlain)
                    : throw new OcpiException(OcpiException.MissingEndpoints, "The partner has no endpoints.");
            });
        }
        catch (ProblemException problem)
        {
            throw new OcpiException(OcpiException.UnusableApi, $"The partner's versions cannot be read. {problem.Message}");
        }
    }

    private static string NameOf(OcpiEndpoint endpoint) => $"{endpoint.Identifier.ToLowerInvariant()}/"
        + (endpoint.Role?.ToUpperInvariant() ?? (endpoint.Identifier is "tokens" or "commands" ? "SENDER" : "RECEIVER"));

    private async Task StoreAsync(Caller caller, Connection seen, Credentials theirs, PartnerState state, string ourToken)
    {
        var roles = Array.ConvertAll(theirs.Roles, role => new PartnerRole(
            OcpiJson.Cut(role.Role.ToUpperInvariant(), 10) ?? "OTHER", role.CountryCode.ToUpperInvariant(), role.PartyId.ToUpperInvariant(),
            OcpiJson.Cut(role.BusinessDetails?.Name, 100) ?? ""));
        await ChangeAsync(caller, seen.Id, "register", (change, row) =>
        {
            if (row.TokenHash != seen.TokenHash)
                throw new OcpiException(OcpiException.ClientError, "The token was replaced meanwhile.", 401);
            (row.TokenHash, row.NextTokenHash, row.RestsUntil) = (ApiKey.HashOf(ourToken), null, null);
            row.State = Documents.ToStored(state with { Roles = roles });
            row.Seal(services.Secrets, new(theirs.Token));
            if (OcpiClient.EndpointOf(row, "tokens", "SENDER") is not null)
                change.Db.Add(PartnerCatalog.PullOf(row, change.Now));
        });
        await services.Monitor.NoteAsync(seen, null);
    }

    private Task<Connection> ChangeAsync(Caller caller, string id, string verb, Action<Change, Connection> edit) =>
        services.Database.ChangeAsync(caller, Permission.Manage, async change =>
        {
            var row = await Connection.OfKind(change.Db, ConnectionKind.Partner).AsTracking().FirstOrDefaultAsync(one => one.Id == id)
                ?? throw ProblemException.NotFound(PartnerCatalog.Kind, id);
            edit(change, row);
            change.Record(PartnerCatalog.Kind, id, null, null, verb);
            services.Policies.ForgetAfter(change);
            return row;
        });
}
