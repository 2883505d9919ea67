using Microsoft.EntityFrameworkCore;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Core.Connections;

public enum ConnectionKind
{
    /// <summary>It is the server's, so an operator has nothing to set up for it.</summary>
    Mail,
    Webhook,
    Authorizer,
    Partner,
    Broker,
    PaymentProvider,
    Chain,
}

/// <summary>Another system that an operator has linked, and how calls to it have gone.</summary>
internal sealed class Connection : NamedRow
{
    public ConnectionKind Kind { get; init; }

    public DateTimeOffset CreatedAt { get; init; }

    public DateTimeOffset EditedAt { get; set; }

    public string? Name { get; set; }

    public bool IsDisabled { get; set; }

    /// <summary>Its kind's <see cref="ConnectionInput"/> as JSON, without the secrets.</summary>
    public string Settings { get; set; } = "{}";

    public string? SealedSecrets { get; set; }

    /// <summary>What has been worked out or learnt from the other side, as JSON in its kind's own form.</summary>
    public string? State { get; set; }

    /// <summary>Of the token with which the other side calls us.</summary>
    public string? TokenHash { get; set; }

    /// <summary>Of one that we have offered in its place, until the other side has answered.</summary>
    public string? NextTokenHash { get; set; }

    public DateTimeOffset? WorkedAt { get; set; }

    public DateTimeOffset? FailingSince { get; set; }

    public string? Error { get; set; }

    /// <summary>It is not called again sooner.</summary>
    public DateTimeOffset? RestsUntil { get; set; }

    /// <summary>Tells it from every other operator's too.</summary>
    public string FullName => $"{OperatorId}/{Kind}/{Id}";

    public static IQueryable<Connection> OfKind(TrifaseDb db, ConnectionKind kind) => db.Set<Connection>().Where(row => row.Kind == kind);

    public static Task<Connection?> FindAsync(TrifaseDb db, ConnectionKind kind, string? id) =>
        OfKind(db, kind).FirstOrDefaultAsync(row => row.Id == id);

    public T Read<T>() where T : ConnectionInput => Documents.FromStored<T>(Settings)!;

    /// <exception cref="ProblemException">The server lacks the key that they were sealed with.</exception>
    public ConnectionSecrets Open(SecretBox box) => TryOpen(box)
        ?? throw ProblemException.Conflict("Its secret cannot be read with this server's key. Enter it again.");

    public ConnectionSecrets? TryOpen(SecretBox box) =>
        SealedSecrets is null ? new() : Documents.FromStored<ConnectionSecrets>(box.Open(SealedSecrets, FullName));

    public void Seal(SecretBox box, ConnectionSecrets secrets) => SealedSecrets = box.Seal(Documents.ToStored(secrets), FullName);
}

/// <summary>Each kind says what the two are. The names of its properties are a stored format.</summary>
internal sealed record ConnectionSecrets(string? First = null, string? Second = null);

/// <summary>What every connection has. The names of its properties, and of each kind's, are a stored format.</summary>
public abstract record ConnectionInput
{
    public string? Name { get; init; }

    /// <summary>Nothing new is sent to it or taken from it.</summary>
    public bool Disabled { get; init; }
}
