using System.Security.Cryptography;
using Trifase.Core.Drivers;
using Trifase.Core.Ledger;
using Trifase.Core.Outbox;
using Trifase.Core.Sessions;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;
using Trifase.Core.Trust;

namespace Trifase.Core.Billing;

/// <summary>A CDR that has no number yet.</summary>
/// <param name="HostShare">In per cent.</param>
internal sealed record CdrDraft(CdrRecord Record, CdrHolder Holder, decimal? HostShare = null);

/// <summary>
/// Puts CDRs into one transaction's changes, with their ledger entries and their money. So each is all there or not at all.
/// </summary>
internal sealed class CdrWriter(TrifaseDb db, ChangeSet changes, LedgerWriter ledger, Audience audience, DateTimeOffset now)
{
    private const int SaltBytes = 16;

    private readonly Book book = new(db, changes, now);

    public static async Task<CdrWriter> OpenAsync(TrifaseDb db, ChangeSet changes, SecretBox secrets, DateTimeOffset now) =>
        new(db, changes, await LedgerWriter.OpenAsync(db, changes, secrets, now), await Audience.OfAsync(db, now), now);

    public async Task<Cdr> IssueAsync(CdrDraft draft)
    {
        var cdr = Add(draft);
        if (draft.Record.Billed is { } billed && (billed.ExclVat, billed.InclVat) != (0, 0))
            await book.ChargeAsync(cdr.Number, billed, Holder.Parse(draft.Holder.Payer), cdr.SiteId, draft.HostShare);
        return cdr;
    }

    public async Task<Cdr> CreditAsync(Cdr first, string? reason)
    {
        var credit = Add(new(first.Content().AsCredit(), (first.Holder() ?? new()) with { Reason = reason, Evidence = null }));
        await book.ReverseAsync(first.Number, credit.Number);
        return credit;
    }

    /// <summary>Shows on a session what stands billed for it.</summary>
    public void Note(Session session, long cdr, Cost? total)
    {
        changes.Edit(session).CdrNumber = cdr;
        (session.BilledCurrency, session.BilledExclVat, session.BilledInclVat) =
            (total?.Currency, total?.ExclVat ?? 0, total?.InclVat ?? 0);
    }

    public void MarkBilled(Session session) => changes.Edit(session).BilledFacts = session.BillingFacts;

    private Cdr Add(CdrDraft draft)
    {
        var personal = Documents.ToStored(draft.Holder with { Salt = RandomNumberGenerator.GetHexString(2 * SaltBytes, lowercase: true) });
        var record = draft.Record with { Number = ledger.Size + 1, IssuedAt = now, PersonalHash = CdrRecord.HashOfPersonal(personal) };
        var cdr = new Cdr
        {
            At = now,
            Number = record.Number,
            Record = Documents.ToStored(record),
            Salt = RandomNumberGenerator.GetBytes(SaltBytes),
            Personal = personal,
            SessionKey = record.Session is { } session ? Documents.KeyOf(session) : null,
            ReservationKey = record.Reservation is { } reservation ? Documents.KeyOf(reservation) : null,
            CreditOf = record.CreditOf,
            StationId = record.Station,
            SiteId = record.Site,
            DriverId = draft.Holder.Driver,
            GroupId = draft.Holder.Group,
            EvidenceDigest = draft.Holder.Evidence is { Verdict: SignatureVerdict.Verified } evidence ? evidence.Digest : null,
        };
        ledger.Append(CdrRecord.SaltedHash(cdr.Salt, cdr.Record));
        if (audience.Wants(NewsTypes.CdrIssued, draft.Holder.Roamer is not null))
            changes.Add(NewsOf(cdr, draft.Holder));
        return changes.Add(cdr);
    }

    /// <summary>It has the subject of its session, so that it comes after that one's end.</summary>
    private News NewsOf(Cdr cdr, CdrHolder holder) => new()
    {
        At = now,
        Type = NewsTypes.CdrIssued,
        Subject = cdr.SessionKey is { } session ? $"session/{session}" : $"reservation/{cdr.ReservationKey}",
        ObjectKey = cdr.Number,
        Data = Documents.ToStored(new CdrView(Documents.IdOf(cdr.Number), cdr.Content(), cdr.Holder(), null)),
        DriverId = holder.Driver,
        TokenId = holder.Token is null ? null : Token.IdOf(holder.Token),
    };
}
