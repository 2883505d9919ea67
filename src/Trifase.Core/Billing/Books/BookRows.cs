using Trifase.Core.Storage;

namespace Trifase.Core.Billing;

public enum EntryKind
{
    /// <summary>Money that a driver or a group has paid, before or after.</summary>
    TopUp,

    /// <summary>It is spent first, and never refunded.</summary>
    Bonus,
    Refund,

    /// <summary>Of what a site's host has been credited.</summary>
    Payout,

    /// <summary>A CDR, or its credit.</summary>
    Charge,
    HostShare,
}

/// <summary>One event in the book. It never changes, but for the erasure of its holder.</summary>
internal sealed class BookEntry : LogRow
{
    public const string AuditKind = "entry";

    /// <summary>The caller's own reference, which makes a repeat harmless.</summary>
    public required string Id { get; init; }

    public EntryKind Kind { get; init; }

    /// <summary>Null for a session that nobody is known to pay for.</summary>
    public string? Holder { get; init; }

    public required string Currency { get; init; }

    /// <summary>What it adds to the holder's balance.</summary>
    public decimal Amount { get; init; }

    public long? CdrNumber { get; init; }

    public string? Note { get; init; }
}

/// <summary>A debit and its credit in one row, so that the book cannot but balance.</summary>
internal sealed class Transfer : NumberedRow
{
    public required string EntryId { get; init; }

    public required string From { get; init; }

    public required string To { get; init; }

    public decimal Amount { get; init; }
}

/// <summary>All that has come into an account, less all that has left it.</summary>
internal sealed class BookAccount : Row
{
    public const string Cash = "cash", Sales = "sales", Vat = "vat", Promotions = "promotions", Hosts = "hosts", Unassigned = "unassigned";
    public const string BonusSuffix = "/bonus";

    public required string Name { get; init; }

    public required string Currency { get; init; }

    public decimal Balance { get; set; }
}
