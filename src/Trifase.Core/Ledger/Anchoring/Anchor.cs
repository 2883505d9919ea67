using System.Text;
using Trifase.Core.Storage;

namespace Trifase.Core.Ledger;

public enum AnchorStatus
{
    Sent,

    /// <summary>In a block, which a reorganisation may still undo.</summary>
    Mined,
    Final,
}

/// <summary>A checkpoint on a chain. It is stored before it is sent, and so is its own outbox.</summary>
internal sealed class Anchor : LogRow
{
    public required string Network { get; init; }

    public required string Account { get; init; }

    public long Size { get; init; }

    /// <summary>An <see cref="AnchorData"/>.</summary>
    public required string Data { get; set; }

    /// <summary>Each <see cref="ChainAttempt"/> as JSON, oldest first. Any of them may be the one that is mined.</summary>
    public string Attempts { get; set; } = "[]";

    public DateTimeOffset SignedAt { get; set; }

    /// <summary>When it was made, or last undone.</summary>
    public DateTimeOffset WaitingSince { get; set; }

    public AnchorStatus Status { get; set; }

    public string? Transaction { get; set; }

    public long? Block { get; set; }

    public DateTimeOffset? MinedAt { get; set; }

    public AnchorView ToView() => new(Documents.IdOf(Key), At, Network, Account, Size, Status, Transaction, Block, MinedAt);
}

/// <param name="Size">It vouches for all CDRs up to this number.</param>
public sealed record AnchorView(
    string Id, DateTimeOffset At, string Network, string Account, long Size, AnchorStatus Status, string? Transaction, long? Block,
    DateTimeOffset? MinedAt);

/// <summary>What a transaction carries, as text. Outsiders read it, so it is a lasting format.</summary>
/// <param name="Previous">The transaction of the account's anchor before it, by which all of them can be found.</param>
public sealed record AnchorData(string? Previous, string Checkpoint)
{
    private const string FormatName = "trifase-anchor-1", None = "-";

    /// <summary>Null if it is not of that form.</summary>
    public static AnchorData? Parse(byte[] data) => Parse(Encoding.UTF8.GetString(data));

    public static AnchorData? Parse(string text) =>
        text.Split('\n', 3) is [FormatName, var previous, var note] ? new(previous == None ? null : previous, note) : null;

    public override string ToString() => $"{FormatName}\n{Previous ?? None}\n{Checkpoint}";
}
