using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Caching.Memory;
using Trifase.Core;
using Trifase.Core.Connections;
using Trifase.Core.Drivers;
using Trifase.Core.Outbox;
using Trifase.Core.Stations;

namespace Trifase.Integrations.Webhooks;

/// <summary>Asks the operator's own system about a token, and its second service when the first gives no answer.</summary>
internal sealed class DelegatedAuthority(ConnectionServices services, Breaker breaker) : ITokenSource, IDisposable
{
    private const int MostAnswerBytes = 64 << 10;

    private readonly MemoryCache answers = new(new MemoryCacheOptions { SizeLimit = 100_000 });

    public async ValueTask<Authorization?> JudgeAsync(Turn turn, Authorization known, TokenUse use)
    {
        if (turn.Policy.Audience.Connections[ConnectionKind.Authorizer].FirstOrDefault() is not { } connection)
            return null;
        var settings = connection.Read<AuthorizerInput>();
        if (known.IsAccepted && settings.Asks == AuthorizerScope.Unknown)
            return null;

        await Task.Yield();
        var question = (connection.FullName, connection.EditedAt, turn.Station.Key, Token.IdOf(known.Token));
        if (!answers.TryGetValue(question, out Answer? answer) && (answer = await AskAsync(connection, settings, turn, known)) is not null
            && settings.CacheSeconds > 0)
        {
            var life = TimeSpan.FromSeconds(settings.CacheSeconds);
            answers.Set(question, answer, new MemoryCacheEntryOptions { Size = 1, AbsoluteExpirationRelativeToNow = life });
        }

        return (answer?.Said, settings.WhenDown, known.IsAccepted) switch
        {
            (null, OutageAnswer.Accept, false) =>
                new(Verdict.Accepted, known.Token, turn.Now + OutsideTokens.LeastValidity, IsUnchecked: true),
            (null, OutageAnswer.Refuse, true) => known with { Verdict = Verdict.Unknown },
            (null, _, _) or (Verdict.Unknown, _, false) => null,
            (Verdict.Accepted, _, _) => await AcceptAsync(connection, turn, known, answer!, settings),
            ({ } refusal, _, _) => known with { Verdict = refusal },
        };
    }

    public void Dispose() => answers.Dispose();

    private async Task<Authorization> AcceptAsync(
        Connection connection, Turn turn, Authorization known, Answer answer, AuthorizerInput settings)
    {
        var judged = known with { Verdict = answer.ExpiresAt <= turn.Now ? Verdict.Expired : Verdict.Accepted };
        if (judged.IsAccepted && !known.IsAccepted && (answer.Driver ?? answer.Group) is not null)
        {
            await using var db = services.Database.Open(turn.Station.OperatorId);
            var driver = await db.Drivers.FirstOrDefaultAsync(row => row.Id == answer.Driver);
            var groupId = answer.Group ?? driver?.GroupId;
            var group = await db.Groups.FirstOrDefaultAsync(row => row.Id == groupId && !row.IsMasterPass);

            // The session would be nobody's to pay.
            if ((driver?.Id, group?.Id) != (answer.Driver, groupId))
            {
                Task.Run(() => services.Monitor.NoteAsync(connection, "It has named a driver or a group that does not exist here."))
                    .Ignore();
                return known;
            }

            judged = TokenFacts.Of(new() { Uid = known.Token, DriverId = driver?.Id }, driver, group).Judge(turn.Station, turn.Now);
        }

        var forgetAt = Clock.Later(turn.Now + OutsideTokens.LeastValidity, turn.Now.AddSeconds(settings.CacheSeconds));
        return judged with { ExpiresAt = new[] { judged.ExpiresAt, answer.ExpiresAt, forgetAt }.Min() };
    }

    /// <summary>Null if neither service answers.</summary>
    private async Task<Answer?> AskAsync(Connection connection, AuthorizerInput settings, Turn turn, Authorization known)
    {
        var data = new { known.Token, Station = turn.Station.Id, Site = turn.Station.SiteId, Known = known.IsAccepted };
        var body = new News { At = turn.Now, Type = "token.authorize", Subject = "", Data = Documents.ToStored(data) }.ToBody();
        Task<(Answer? Answer, string? Error)> AskAtAsync(string url, Func<ConnectionSecrets, string?> secret) => breaker.AskAsync(
            $"{connection.FullName}/{connection.EditedAt:O}/{url}", TimeSpan.FromMilliseconds(settings.DeadlineMs), async deadline =>
            {
                using var request = StandardWebhook.Request(
                    url, $"ask_{Guid.NewGuid():N}", body, turn.Now, secret(connection.Open(services.Secrets)));
                using var response = await services.Callbacks.SendAsync(request, deadline);
                return response.IsSuccessStatusCode
                    ? Parse(await response.ReadAsync(MostAnswerBytes, deadline))
                    : throw ProblemException.OfConnection(response.Refusal());
            });

        var (answer, error) = await AskAtAsync(settings.Url, secrets => secrets.First);
        if (answer is null && settings.FallbackUrl is { } fallback)
        {
            (answer, var second) = await AskAtAsync(fallback, secrets => secrets.Second);
            error = $"{error} The second service: {second ?? "it answers."}";
        }

        Task.Run(() => services.Monitor.NoteAsync(connection, error)).Ignore();
        return answer;
    }

    private static Answer Parse(byte[] json) =>
        JsonSerializer.Deserialize<Answer>(json, Documents.Options) is { Said: not null } answer
            && !$"{answer.Driver}{answer.Group}".Contains('\0')
            ? answer
            : throw new JsonException("It has no status that is known.");

    private sealed record Answer(string? Status, DateTimeOffset? ExpiresAt = null, string? Driver = null, string? Group = null)
    {
        private static readonly Verdict[] Known = [Verdict.Accepted, Verdict.Blocked, Verdict.Expired, Verdict.NoCredit, Verdict.Unknown];

        public Verdict? Said => Known.Cast<Verdict?>().FirstOrDefault(one => $"{one}".Equals(Status, StringComparison.OrdinalIgnoreCase));
    }
}
