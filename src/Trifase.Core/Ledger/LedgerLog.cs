using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Files;
using Trifase.Core.Storage;

namespace Trifase.Core.Ledger;

/// <summary>An operator's ledger as others check it. Its head and its consistency are public, since they are only hashes.</summary>
public sealed class LedgerLog(Database database)
{
    private const int RowsPerFetch = 1000;

    public async Task<LedgerHead> HeadAsync(string operatorId)
    {
        await using var db = database.Open(operatorId);
        return await db.Operators.AnyAsync(row => row.Id == operatorId)
            ? await HeadAsync(db)
            : throw ProblemException.NotFound("operator", operatorId);
    }

    public async Task<ConsistencyProof> ProveAsync(string operatorId, ConsistencyRequest request)
    {
        var head = await HeadAsync(operatorId);
        var (from, to) = ((long)request.From, request.To ?? head.Size);
        if (from < 1 || from > to || to > head.Size)
            throw ProblemException.Invalid($"from and to must be sizes in that order, between 1 and {head.Size}.");
        await using var db = database.Open(operatorId);
        return new(ConsistencyProof.FormatName, head.Keys, await CheckpointAsync(db, from), await CheckpointAsync(db, to),
            await HashesAsync(db, Merkle.ConsistencyPath(from, to)));
    }

    public async Task<Receipt> ReceiptAsync(Caller caller, string id)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        var (cdr, head) = (await CdrLog.FindAsync(db, caller, id), await HeadAsync(db));
        return new(
            Receipt.FormatName, head.Keys, head.Checkpoint ?? throw LedgerWriter.Damaged(), cdr.Number, cdr.Salt, cdr.Record, cdr.Personal,
            await HashesAsync(db, Merkle.InclusionPath(cdr.Number - 1, head.Size)), await AnchorsAsync(db, cdr.Number));
    }

    /// <summary>As JSON Lines. It gives the rows as they are, so that a verifier sees whatever was done to them.</summary>
    public Export ExportOf(Caller caller)
    {
        caller.Require(Permission.ReadMoney);
        return new($"ledger-{caller.OperatorId}.jsonl", "application/jsonl", async (stream, cancellation) =>
        {
            await using var db = database.Open(caller.OperatorId);
            var highest = await db.Set<Cdr>().MaxAsync(row => (long?)row.Number, cancellation) ?? 0;
            var head = await HeadAsync(db);
            await stream.WriteAsync(LinesOf([head]), cancellation);
            for (var after = 0L; after < head.Size; after += RowsPerFetch)
                await stream.WriteAsync(
                    LinesOf(await FetchAsync(db, head, after, Math.Min(head.Size, after + RowsPerFetch))), cancellation);
            if (highest > head.Size)
                await stream.WriteAsync(LinesOf(await FetchAsync(db, head, head.Size, highest)), cancellation);
        });
    }

    internal static async Task<string> CheckpointAsync(TrifaseDb db, long size) =>
        (await db.Set<LedgerEntry>().FirstOrDefaultAsync(row => row.Number == size) ?? throw LedgerWriter.Damaged())
            .CheckpointOf((await SigningKey.AllAsync(db)).FirstOrDefault()?.Origin ?? "").ToNote();

    private static async Task<LedgerHead> HeadAsync(TrifaseDb db)
    {
        // Read first, so that none is ahead of the size.
        var anchors = await AnchorsAsync(db, number: null);
        var last = await db.Set<LedgerEntry>().OrderByDescending(row => row.Number).FirstOrDefaultAsync();
        var keys = await SigningKey.AllAsync(db);
        return new(LedgerHead.FormatName, last?.Number ?? 0, last?.CheckpointOf(keys.FirstOrDefault()?.Origin ?? "").ToNote(),
            [.. keys.Select(key => $"{key}")], anchors);
    }

    /// <param name="number">Of a CDR, for the first anchors that vouch for it. Null gives the latest.</param>
    private static async Task<AnchorProof[]> AnchorsAsync(TrifaseDb db, long? number)
    {
        var (final, proofs) = (db.Set<Anchor>().Where(row => row.Status == AnchorStatus.Final), new List<AnchorProof>());
        foreach (var (network, account) in (await final.Select(row => new { row.Network, row.Account }).Distinct().ToListAsync())
            .Select(one => (one.Network, one.Account)).Order())
        {
            var own = final.Where(row => row.Network == network && row.Account == account);
            var wanted = number is null ? own.OrderByDescending(row => row.Size) : own.Where(row => row.Size >= number)
                .OrderBy(row => row.Size);
            if (await wanted.FirstOrDefaultAsync() is { } anchor)
            {
                var path = number is { } leaf ? await HashesAsync(db, Merkle.InclusionPath(leaf - 1, anchor.Size)) : [];
                proofs.Add(new(network, account, anchor.Transaction!, path));
            }
        }

        return [.. proofs];
    }

    private static async Task<byte[][]> HashesAsync(TrifaseDb db, List<(long From, long Until)> ranges) =>
        [.. (await LedgerNode.CoversAsync(db, ranges)).Select(Merkle.Join)];

    private static byte[] LinesOf(IEnumerable<object> lines) =>
        [.. lines.SelectMany(line => JsonSerializer.SerializeToUtf8Bytes(line, Documents.Options).Append((byte)'\n'))];

    private static async Task<IEnumerable<LedgerLine>> FetchAsync(TrifaseDb db, LedgerHead head, long after, long last)
    {
        var entries = await db.Set<LedgerEntry>().Where(row => row.Number > after && row.Number <= last)
            .ToDictionaryAsync(row => row.Number);
        var cdrs = await db.Set<Cdr>().Where(row => row.Number > after && row.Number <= last).OrderBy(row => row.Number).Take(RowsPerFetch)
            .ToDictionaryAsync(row => row.Number);
        var booked = (await db.Set<BookEntry>().Where(row => row.CdrNumber > after && row.CdrNumber <= last && row.Kind == EntryKind.Charge)
            .ToListAsync()).ToLookup(row => row.CdrNumber);
        var origin = Checkpoint.Parse(head.Checkpoint)?.Origin ?? "";
        return entries.Keys.Union(cdrs.Keys).Order().Select(number =>
        {
            var (entry, cdr) = (entries.GetValueOrDefault(number), cdrs.GetValueOrDefault(number));
            return new LedgerLine(
                number, entry?.Hash, entry?.CheckpointOf(origin).ToNote(), cdr?.Salt, cdr?.Record, cdr?.Personal,
                cdr is null ? null : new(
                    cdr.At, cdr.SessionKey, cdr.CreditOf, cdr.StationId, cdr.SiteId, cdr.DriverId, cdr.GroupId,
                    -booked[number].Sum(row => row.Amount),
                    booked[number].FirstOrDefault()?.Currency, booked[number].FirstOrDefault()?.Holder));
        });
    }
}
