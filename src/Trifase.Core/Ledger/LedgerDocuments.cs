namespace Trifase.Core.Ledger;

// What a verifier is given. These are formats that outsiders keep: bytes are in base64, and checkpoints are signed notes.

/// <summary>A CDR with all that it takes to check it offline.</summary>
/// <param name="Record">The very text that was hashed.</param>
/// <param name="Personal">Null once its driver is erased.</param>
/// <param name="Proof">Of its inclusion under the checkpoint.</param>
/// <param name="Anchors">On each chain, the first that vouches for it.</param>
public sealed record Receipt(
    string Format, string[] Keys, string Checkpoint, long Number, byte[] Salt, string Record, string? Personal, byte[][] Proof,
    AnchorProof[]? Anchors = null)
{
    public const string FormatName = "trifase-receipt-1";
}

/// <param name="Checkpoint">Null while it is empty.</param>
/// <param name="Keys">All that have signed it, oldest first.</param>
/// <param name="Anchors">On each chain, the latest.</param>
public sealed record LedgerHead(string Format, long Size, string? Checkpoint, string[] Keys, AnchorProof[]? Anchors = null)
{
    public const string FormatName = "trifase-ledger-1";
}

/// <summary>Where a checkpoint stands on a chain.</summary>
/// <param name="Proof">Of a receipt's inclusion under that checkpoint.</param>
public sealed record AnchorProof(string Network, string Account, string Transaction, byte[][] Proof);

/// <summary>A line of an export, after its <see cref="LedgerHead"/>. What the database lacks is null.</summary>
public sealed record LedgerLine(
    long Number, byte[]? Hash, string? Checkpoint, byte[]? Salt, string? Record, string? Personal, CdrListing? Listing);

/// <summary>What the database finds a CDR by, and has booked for it.</summary>
/// <param name="Booked">What it has taken from its payer.</param>
/// <param name="Currency">Null where nothing is booked, like the payer.</param>
public sealed record CdrListing(
    DateTimeOffset IssuedAt, long? Session, long? CreditOf, string Station, string? Site, string? Driver, string? Group, decimal Booked,
    string? Currency, string? Payer);

/// <summary>That the later checkpoint's ledger begins with all of the earlier one's.</summary>
public sealed record ConsistencyProof(string Format, string[] Keys, string From, string To, byte[][] Proof)
{
    public const string FormatName = "trifase-consistency-1";
}

/// <param name="From">The size of the earlier checkpoint.</param>
/// <param name="To">That of the later one; by default the present.</param>
public sealed record ConsistencyRequest(int From, int? To = null);
