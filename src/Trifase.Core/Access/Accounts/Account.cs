using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Identity;
using Microsoft.Extensions.Options;
using Trifase.Core.Storage;

namespace Trifase.Core.Access;

/// <summary>A person who signs in to the console.</summary>
public sealed class Account : Row
{
    public const int ShortestPassword = 10;

    internal const string Kind = "account";

    private const int MostFailures = 5;

    private static readonly TimeSpan LockOut = TimeSpan.FromMinutes(15), InvitationLife = TimeSpan.FromDays(7);
    private static readonly PasswordHasher<Account> Hasher = new(Options.Create(new PasswordHasherOptions { IterationCount = 210_000 }));

    public required string Id { get; init; }

    /// <summary>In lower case.</summary>
    public string Email { get; set; } = "";

    public string Name { get; set; } = "";

    public string? Language { get; set; }

    public Role Role { get; set; }

    public string[]? Operators { get; set; }

    public string[]? Sites { get; set; }

    public string? DriverId { get; set; }

    public bool IsDisabled { get; set; }

    public DateTimeOffset CreatedAt { get; init; }

    public DateTimeOffset? SignedInAt { get; set; }

    public string? PasswordHash { get; private set; }

    public string? InvitationHash { get; private set; }

    public DateTimeOffset? InvitedUntil { get; private set; }

    public int Failures { get; private set; }

    public DateTimeOffset? LockedUntil { get; private set; }

    /// <summary>Of the authenticator app, in base 32.</summary>
    public string? CodeSecret { get; set; }

    /// <summary>That of the last code used, which is not taken again.</summary>
    public long CodeStep { get; set; }

    public string[] RecoveryHashes { get; set; } = [];

    internal Grant Grant
    {
        get => new(Role, Operators, Sites, DriverId);
        set => (Role, Operators, Sites, DriverId) = value;
    }

    /// <summary>Slow on purpose, so it is worked out before a transaction begins, and never on a socket thread.</summary>
    internal static Task<string> HashAsync(string password) => password.Length is >= ShortestPassword and <= 200
        ? Task.Run(() => Hasher.HashPassword(null!, password))
        : throw ProblemException.Invalid($"password must have at least {ShortestPassword} characters, and at most 200.");

    internal static Task<bool> MatchesAsync(string? hash, string password) => Task.Run(() =>
        hash is not null && Hasher.VerifyHashedPassword(null!, hash, password) != PasswordVerificationResult.Failed);

    internal void SetPassword(string hash) =>
        (PasswordHash, InvitationHash, InvitedUntil, Failures, LockedUntil) = (hash, null, null, 0, null);

    /// <summary>Returns the secret with which a password can be chosen, once.</summary>
    internal string Invite(DateTimeOffset now)
    {
        var secret = ApiKeys.NewSecret();
        (InvitationHash, InvitedUntil) = (ApiKey.HashOf(secret), now + InvitationLife);
        return secret;
    }

    /// <summary>An attempt counts as failed until it has succeeded, so that many at once gain nothing. False while it is locked.</summary>
    internal bool Attempt(DateTimeOffset now)
    {
        if (LockedUntil > now)
            return false;

        (Failures, LockedUntil) = Failures + 1 >= MostFailures ? (0, now + LockOut) : (Failures + 1, (DateTimeOffset?)null);
        return true;
    }

    internal void Succeed() => (Failures, LockedUntil) = (0, null);

    internal void DropSecondFactor() => (CodeSecret, RecoveryHashes) = (null, []);

    internal AccountView ToView(DateTimeOffset now) => new(
        Id, Email, Name, Role, Operators, Sites, DriverId, IsDisabled, Language, PasswordHash is not null, CodeSecret is not null,
        LockedUntil > now ? LockedUntil : null, CreatedAt, SignedInAt);
}

/// <inheritdoc cref="NewApiKey"/>
public sealed record AccountInput(
    string Email, string Name, Role Role, string[]? Operators = null, string[]? Sites = null, string? Driver = null, bool Disabled = false,
    string? Language = null);

/// <param name="Invitation">The path at which a password can be chosen, for a week. Only the answer that made it has it.</param>
public sealed record AccountView(
    string Id, string Email, string Name, Role Role, string[]? Operators, string[]? Sites, string? Driver, bool Disabled, string? Language,
    bool HasPassword, bool HasSecondFactor, DateTimeOffset? LockedUntil, DateTimeOffset CreatedAt, DateTimeOffset? SignedInAt,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Invitation = null);

/// <param name="DropSecondFactor">For somebody who has lost both the phone and the recovery codes.</param>
public sealed record AccountReset(bool DropSecondFactor = false);

/// <summary>One browser in which an account is signed in.</summary>
public sealed class SignIn : Row
{
    /// <summary>Of the secret in its cookie.</summary>
    public required string Hash { get; init; }

    public required string AccountId { get; init; }

    public DateTimeOffset ExpiresAt { get; init; }
}

/// <summary>A key with which the web framework protects its forms and connections. All nodes share them.</summary>
public sealed class ProtectionKey
{
    public required string Name { get; init; }

    public required string Xml { get; init; }
}
