using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Sessions;
using Trifase.Core.Storage;

namespace Trifase.Core.Billing;

/// <summary>A meter that signs its readings. Its key is the operator's word, never the station's.</summary>
public sealed class Meter : NamedRow
{
    internal const string Kind = "meter";

    private static readonly TimeSpan ClockSlack = TimeSpan.FromMinutes(15);

    public string StationId { get; set; } = "";

    public int? Evse { get; set; }

    public string PublicKey { get; set; } = "";

    public DateTimeOffset? From { get; set; }

    internal static async Task<SignedEvidence> EvidenceAsync(TrifaseDb db, Session session, IEnumerable<string> values)
    {
        var keys = await db.Set<Meter>()
            .Where(row => row.StationId == session.StationId && (row.Evse == null || session.Evse == null || row.Evse == session.Evse)
                && (row.From == null || row.From <= session.StartedAt))
            .Select(row => row.PublicKey).ToListAsync();
        var evidence = SignedEvidence.Of(values, [.. keys.Select(MeterKey.Parse).OfType<MeterKey>()], session.MeasuredWh);

        // The records of another session are well signed too.
        var digest = evidence.Verdict == SignatureVerdict.Verified ? evidence.Digest : null;
        var isOfAnotherTime = !session.Flags.HasFlag(Doubts.ImpossibleTime)
            && (evidence.From < session.StartedAt - ClockSlack || evidence.Until > session.EndedAt + ClockSlack);
        return isOfAnotherTime
            || (digest is not null && await db.Set<Cdr>().AnyAsync(row => row.EvidenceDigest == digest && row.SessionKey != session.Key))
                ? evidence with { Verdict = SignatureVerdict.Differs }
                : evidence;
    }
}

/// <param name="PublicKey">As it is printed on the meter: in hex, in base64 or as PEM.</param>
/// <param name="Evse">Null for all of the station's.</param>
/// <param name="From">Sessions that began earlier need no signature of it.</param>
public sealed record MeterInput(string Station, string PublicKey, int? Evse = null, DateTimeOffset? From = null);

public sealed record MeterView(string Id, string Station, string PublicKey, int? Evse, DateTimeOffset? From);

public sealed class MeterCatalog(Database database) : Catalog<Meter, MeterInput, MeterView>(database, Meter.Kind, Permission.ReadMoney)
{
    private protected override async Task ApplyAsync(Change change, Meter row, string id, MeterInput input)
    {
        row.StationId = (await change.Db.Stations.RequireAsync("station", input.Station))!;
        row.PublicKey = MeterKey.Parse(Check.RequiredText(input.PublicKey, "publicKey", 2500))?.ToString()
            ?? throw ProblemException.Invalid("publicKey must be an ECDSA key on one of OCMF's curves, in hex, in base64 or as PEM.");
        (row.Evse, row.From) = (Check.Range(input.Evse, "evse", 1, int.MaxValue), input.From);
        row.MakeFindableBy(row.StationId);
    }

    private protected override MeterView ToView(Meter row) => new(row.Id, row.StationId, row.PublicKey, row.Evse, row.From);
}
