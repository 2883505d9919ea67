using Trifase.Core.Billing;
using Trifase.Core.Ledger;
using static System.FormattableString;

namespace Trifase.Cli.Billing;

/// <summary>Reads a file's anchors from a chain's node, which the verifier has chosen.</summary>
/// <param name="account">The operator's, as it is known from elsewhere. Null takes the file's own.</param>
internal sealed class ChainVerifier(IChain chain, string url, string? account)
{
    /// <summary>The checkpoint that vouches for a receipt must include its record.</summary>
    public async Task<Finding> VerifyAsync(Receipt receipt, LedgerVerifier ledger, CancellationToken cancellation)
    {
        if (await OwnAsync(receipt.Anchors, cancellation) is not { } proof
            || await ReadAsync(proof.Transaction, proof.Account, cancellation) is not var (record, _, checkpoint))
            return Unanchored(receipt.Number);

        var leaf = Merkle.Leaf(CdrRecord.SaltedHash(receipt.Salt, receipt.Record));
        return ledger.Keys.Exists(key => key.HasSigned(checkpoint))
            && Merkle.Includes(checkpoint.Root, checkpoint.Size, leaf, receipt.Number - 1, proof.Proof)
            ? new(null, receipt.Number, $"The account {record.Account} has anchored it {Place(proof, record)}.")
            : new(LedgerFault.Rewritten, receipt.Number, $"Record {receipt.Number} is not the one that is anchored.");
    }

    /// <summary>
    /// Follows the anchors from an export's latest back to the first. The export must agree with each of their checkpoints.
    /// </summary>
    public async Task<(Finding Finding, List<Checkpoint> Checkpoints)> FollowAsync(LedgerHead head, CancellationToken cancellation)
    {
        var (proof, found) = (await OwnAsync(head.Anchors, cancellation), new List<(ChainRecord Record, Checkpoint Checkpoint)>());
        for (var transaction = proof?.Transaction; transaction is not null;)
        {
            if (await ReadAsync(transaction, proof!.Account, cancellation) is not var (record, previous, checkpoint))
                break;
            found.Add((record, checkpoint));
            transaction = previous;
        }

        if (found is not [var latest, ..])
            return (Unanchored(null), []);
        var others = latest.Record.Sequence + 1 - found.Count;
        var message =
            $"The account {latest.Record.Account} has anchored the records up to {latest.Checkpoint.Size} in {found.Count} steps, "
            + $"the last {Place(proof!, latest.Record)}."
            + (others > 0
                ? $"\nWarning: {others} earlier transactions of that account are not among them, and may anchor another history."
                : "");
        return (new(null, null, message), found.ConvertAll(one => one.Checkpoint));
    }

    private static string Place(AnchorProof proof, ChainRecord record) =>
        Invariant($"on {proof.Network} in block {record.Block} at {OcpiText.Of(record.At)}, with {record.Confirmations} confirmations");

    private Finding Unanchored(long? record) => new(
        LedgerFault.Unanchored, record,
        $"That chain has no anchor of it{(account is null ? "" : " by that account")}. "
            + "A file from before its anchoring names none: get a new one.");

    private async Task<AnchorProof?> OwnAsync(AnchorProof[]? anchors, CancellationToken cancellation)
    {
        var network = await chain.NetworkAsync(url, cancellation);
        return anchors?.FirstOrDefault(one =>
            one?.Network == network && one.Account.Equals(account ?? one.Account, StringComparison.OrdinalIgnoreCase));
    }

    private async Task<(ChainRecord Record, string? Previous, Checkpoint Checkpoint)?> ReadAsync(
        string transaction, string sender, CancellationToken cancellation) =>
        await chain.FindAsync(url, transaction, cancellation) is { } record
            && record.Account.Equals(sender, StringComparison.OrdinalIgnoreCase)
        && AnchorData.Parse(record.Data) is { } data && Checkpoint.Parse(data.Checkpoint) is { } checkpoint
            ? (record, data.Previous, checkpoint)
            : null;
}
