using System.Text.Json;
using Trifase.Core;
using Trifase.Core.Billing;
using Trifase.Core.Ledger;
using static System.FormattableString;

namespace Trifase.Cli.Billing;

internal enum LedgerFault
{
    Changed,
    Removed,
    Reordered,

    /// <summary>No trusted key vouches for it.</summary>
    Unsigned,

    /// <summary>It is signed, but is not the history that a known checkpoint stands for.</summary>
    Rewritten,

    /// <summary>The chain does not have the anchor that it names, or it names none there.</summary>
    Unanchored,
}

/// <param name="Fault">Null if all holds.</param>
/// <param name="Record">The number of the first that does not.</param>
internal sealed record Finding(LedgerFault? Fault, long? Record, string Message);

/// <summary>Checks what a ledger has given out, with no server.</summary>
/// <param name="trusted">Without any, a file's own keys are taken.</param>
/// <param name="known">Checkpoints that were kept from earlier.</param>
internal sealed class LedgerVerifier(List<LedgerKey> trusted, List<Checkpoint> known)
{
    /// <summary>A good signature vouches for all before it, so the others are looked at only to find where a fault begins.</summary>
    private const int RecordsPerSignature = 1000;

    private static readonly JsonSerializerOptions Whole =
        new(Documents.Options)
        {
            RespectNullableAnnotations = true,
            RespectRequiredConstructorParameters = true,
            AllowDuplicateProperties = false
        };

    public List<LedgerKey> Keys { get; private set; } = trusted;

    /// <summary>Null if it is not of that form.</summary>
    public static T? Parse<T>(string? json) where T : class
    {
        try
        {
            return json is null ? null : JsonSerializer.Deserialize<T>(json, Whole);
        }
        catch (Exception error) when (error is JsonException or ArgumentException or InvalidOperationException)
        {
            return null;
        }
    }

    public Finding Verify(Receipt receipt)
    {
        Trust(receipt.Keys);
        var (number, record) = (receipt.Number, Parse<CdrRecord>(receipt.Record));
        if (Signed(receipt.Checkpoint) is not { } checkpoint)
            return Unsigned(number);
        if (record?.Number != number || !IsOwn(record, receipt.Personal)
            || !Merkle.Includes(checkpoint.Root, checkpoint.Size, Merkle.Leaf(CdrRecord.SaltedHash(receipt.Salt, receipt.Record)),
                number - 1, receipt.Proof))
        {
            return Changed(number);
        }

        var billed = record.Billed is { } cost ? Invariant($", {cost.InclVat} {cost.Currency} with VAT") : "";
        var summary = Invariant($"{record.EnergyWh / 1000} kWh from {OcpiText.Of(record.StartedAt)}{billed}");
        return Conflict(checkpoint) ?? new(null, number, Invariant($"Record {number} is in the ledger of {checkpoint.Size}: {summary}."));
    }

    public Finding Verify(ConsistencyProof proof)
    {
        Trust(proof.Keys);
        return (Signed(proof.From), Signed(proof.To)) is not ({ } older, { } newer)
            ? new(LedgerFault.Unsigned, null, "A checkpoint is not signed by a trusted key.")
            : !Merkle.Extends(newer.Root, newer.Size, older.Root, older.Size, proof.Proof)
                ? new(LedgerFault.Rewritten, null, $"The ledger of {newer.Size} does not begin with that of {older.Size}.")
            : known.Find(one => one.Size != older.Size && one.Size != newer.Size) is { } other
                ? throw ProblemException.Invalid($"It says nothing of the checkpoint of {other.Size}. Ask for a proof from that size.")
            : Conflict(older) ?? Conflict(newer) ?? new(null, null, $"The ledger of {newer.Size} begins with all of that of {older.Size}.");
    }

    /// <param name="lines">Null for one that cannot be read.</param>
    public Finding Verify(LedgerHead head, IEnumerable<LedgerLine?> lines)
    {
        Trust(head.Keys);
        if (head.Checkpoint is not null && Checkpoint.Parse(head.Checkpoint) is { } latest)
            known.Add(latest);
        var sizes = known.Select(one => one.Size).ToHashSet();
        var (edge, pending, erased) = (new MerkleEdge(0, []), new List<string>(), 0);
        using var rest = lines.GetEnumerator();
        Finding? FirstUnsigned()
        {
            var index = pending is [] || Signed(pending[^1]) is not null ? -1 : pending.FindLastIndex(note => Signed(note) is not null) + 1;
            var finding = index < 0 ? null : Unsigned(edge.Size - pending.Count + index + 1);
            pending.Clear();
            return finding;
        }

        while (rest.MoveNext())
        {
            var (line, number) = (rest.Current, edge.Size + 1);
            if (FaultOf(line, number, rest) is { } fault)
                return FirstUnsigned() ?? fault;
            edge.Append(Merkle.Leaf(line!.Hash));
            var stated = Checkpoint.Parse(line.Checkpoint);
            if (stated?.Size != number || !stated.Root.SequenceEqual(edge.Root))
                return Changed(number);
            pending.Add(line.Checkpoint!);
            erased += line.Personal is null ? 1 : 0;
            if ((pending.Count == RecordsPerSignature || (sizes.Contains(number) && Conflict(stated) is not null))
                && (FirstUnsigned() ?? Conflict(stated)) is { } finding)
                return finding;
        }

        return FirstUnsigned() ?? (head.Size > edge.Size || known.Exists(one => one.Size > edge.Size)
            ? Removed(edge.Size + 1)
            : new(null, null, $"All {edge.Size} records hold{(erased > 0 ? $", {erased} of them with their driver erased" : "")}."));
    }

    private static Finding Changed(long number) => new(LedgerFault.Changed, number, $"Record {number} was changed.");

    private static Finding Removed(long number) => new(LedgerFault.Removed, number, $"Record {number} was removed.");

    private static Finding Unsigned(long number) =>
        new(LedgerFault.Unsigned, number, $"Record {number} was changed or added: no trusted key has signed it.");

    private static bool IsOwn(CdrRecord record, string? personal) =>
        personal is null || CdrRecord.HashOfPersonal(personal) == record.PersonalHash;

    private static Finding? FaultOf(LedgerLine? line, long number, IEnumerator<LedgerLine?> rest)
    {
        var record = Parse<CdrRecord>(line?.Record);
        if (line is { Record: null } || (record is not null && record.Number != number))
        {
            while (rest.MoveNext())
            {
                if (Parse<CdrRecord>(rest.Current?.Record)?.Number == number)
                    return new(LedgerFault.Reordered, number, $"Record {number} is out of order.");
            }

            return record?.Number < number
                ? new(LedgerFault.Reordered, record.Number, $"Record {record.Number} comes twice.")
                : Removed(number);
        }

        if (line is not { Salt: { } salt, Hash: { } hash, Record: { } text } || record is null
            || !CdrRecord.SaltedHash(salt, text).SequenceEqual(hash) || !IsOwn(record, line.Personal))
            return Changed(number);
        var (holder, session) = (Parse<CdrHolder>(line.Personal), long.TryParse(record.Session, out var key) ? key : (long?)null);
        var isBooked = record.Billed is { } billed && (billed.ExclVat, billed.InclVat) != (0, 0);

        // An erased holder's entries have a name that leads to nobody.
        var payer = holder is null || line.Listing?.Payer?.StartsWith("erased/", StringComparison.Ordinal) == true ? line.Listing?.Payer
            : isBooked ? holder.Payer ?? (record.CreditOf is null ? null : line.Listing?.Payer)
            : null;
        return line.Listing == new CdrListing(
            record.IssuedAt, session, record.CreditOf, record.Station, record.Site, holder?.Driver, holder?.Group,
            record.Billed?.InclVat ?? 0, isBooked ? record.Billed!.Currency : null, payer)
            ? null
            : new(LedgerFault.Changed, number, $"Record {number} is listed or booked otherwise than it says.");
    }

    private void Trust(string[]? own) => Keys = Keys is [] ? [.. (own ?? []).Select(LedgerKey.Parse).OfType<LedgerKey>()] : Keys;

    private Checkpoint? Signed(string note) => Checkpoint.Parse(note) is { } checkpoint && Keys.Exists(key => key.HasSigned(checkpoint))
        ? checkpoint
        : null;

    private Finding? Conflict(Checkpoint checkpoint) =>
        known.Exists(one => one.Size == checkpoint.Size && !one.Root.SequenceEqual(checkpoint.Root))
        ? new(LedgerFault.Rewritten, checkpoint.Size,
            $"The records up to {checkpoint.Size} are not those that the known checkpoint stands for.")
        : null;
}
