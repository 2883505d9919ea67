using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;

namespace Trifase.Core.Connections;

public enum AuthorizerScope
{
    /// <summary>Tokens that the operator does not have here.</summary>
    Unknown,

    /// <summary>Those too that would be accepted here. One that is refused here stays so.</summary>
    Always,
}

public enum OutageAnswer
{
    /// <summary>By the tokens that the operator has here, so an unknown one is refused.</summary>
    Local,
    Accept,
    Refuse,
}

public record AuthorizerInput : ConnectionInput
{
    public required string Url { get; init; }

    /// <summary>A second service, such as a clearing house, for when the first is down.</summary>
    public string? FallbackUrl { get; init; }

    public AuthorizerScope Asks { get; init; }

    /// <summary>For each of the two.</summary>
    public int DeadlineMs { get; init; } = 2000;

    /// <summary>How long an answer holds for that token at that station.</summary>
    public int CacheSeconds { get; init; } = 60;

    /// <summary>The answer when neither gives one.</summary>
    public OutageAnswer WhenDown { get; init; }

    /// <summary>It signs the questions. Left out, it keeps the one it has, or one is made and returned once.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Secret { get; init; }

    /// <summary>The same for the second service.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? FallbackSecret { get; init; }
}

public sealed record AuthorizerView(string Id) : AuthorizerInput;

/// <summary>The operator's own system that decides on tokens. Its secrets are the first service's and the second's.</summary>
public sealed class AuthorizerCatalog(ConnectionServices services)
    : ConnectionCatalog<AuthorizerInput, AuthorizerView>(services, ConnectionKind.Authorizer, "authorizer")
{
    private protected override async Task<(AuthorizerInput, ConnectionSecrets)> CheckAsync(
        Change change, Connection row, AuthorizerInput input, ConnectionSecrets kept)
    {
        if (!input.Disabled
            && await Connection.OfKind(change.Db, ConnectionKind.Authorizer).AnyAsync(other => other.Id != row.Id && !other.IsDisabled))
            throw ProblemException.Conflict("Only one system can decide on tokens. Name a second service as its fallback.");

        var settings = input with
        {
            Url = Address(input.Url, "url"),
            FallbackUrl = input.FallbackUrl is null ? null : Address(input.FallbackUrl, "fallbackUrl"),
            DeadlineMs = Check.Range(input.DeadlineMs, "deadlineMs", 100, 10_000),
            CacheSeconds = Check.Range(input.CacheSeconds, "cacheSeconds", 0, 86_400),
            Secret = null,
            FallbackSecret = null,
        };
        return (settings, new(
            SigningSecret.Checked(input.Secret, "secret") ?? kept.First ?? SigningSecret.New(),
            settings.FallbackUrl is null ? null
                : SigningSecret.Checked(input.FallbackSecret, "fallbackSecret") ?? kept.Second ?? SigningSecret.New()));
    }

    private protected override AuthorizerView WithNewSecrets(AuthorizerView view, ConnectionSecrets before, ConnectionSecrets after) =>
        view with
        {
            Secret = after.First == before.First ? null : after.First,
            FallbackSecret = after.Second == before.Second ? null : after.Second,
        };
}
