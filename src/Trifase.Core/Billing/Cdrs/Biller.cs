using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Reservations;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;
using Trifase.Core.Trust;

namespace Trifase.Core.Billing;

/// <summary>
/// Gives each ended session its CDR. A session is due while its facts differ from those that were billed, and the transaction that
/// issues the CDR is the one that makes them equal.
/// </summary>
internal sealed class Biller(ChoreServices services, CommitQueue commits, CdrDrafts drafts, SecretBox secrets) : IChore
{
    /// <summary>Stations' messages wait while SQLite writes these.</summary>
    private const int MostAtOnce = 250;

    /// <summary>Their readings are held in memory, and a session may have thousands.</summary>
    private const int MostReadAtOnce = 25;

    /// <summary>A meter may take half a minute to sign, so missing records are waited for this many times as long.</summary>
    private const int PatienceWithMeters = 6;

    private readonly Errands errands = new(services.Logger, atOnce: 2);

    public string[] Cues =>
        ["sessions WHERE ended_at IS NOT NULL AND NOT needs_review AND billing_facts <> billed_facts", "reservations WHERE is_to_bill"];

    public bool GivesWayToRush => true;

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = services.Database.OpenLagging(Operator.Server);
        var owners = await Due(db.OfAllOperators<Session>()).Select(row => row.OperatorId)
            .Union(db.OfAllOperators<Reservation>().Where(row => row.IsToBill).Select(row => row.OperatorId)).ToListAsync(stopping);
        foreach (var owner in owners)
            errands.Start(Fingerprint.Of($"{owner}"), () => BillAsync(owner, stopping), stopping);
    }

    internal async Task BillAsync(string operatorId, CancellationToken stopping)
    {
        await using var db = services.Database.OpenLagging(operatorId);
        var settings = await BillingSettings.OfAsync(db);
        var (quiet, after) = (services.Now.AddSeconds(-settings.CdrSeconds), 0L);
        while (await Due(db.Sessions).Where(row => row.Key > after && !(row.EndReceivedAt > quiet)).OrderBy(row => row.Key).Take(MostAtOnce)
            .ToListAsync(stopping) is [.., var last] sessions)
        {
            var ready = new List<(Session, CdrDraft)>();
            var stations = sessions.ConvertAll(session => session.StationId);
            var metered = await db.Set<Meter>().Select(row => row.StationId).Where(id => EF.Parameter(stations).Contains(id))
                .ToHashSetAsync(stopping);
            foreach (var some in sessions.Chunk(MostReadAtOnce))
            {
                var courses = await SessionCourse.OfAsync(db, some);
                foreach (var session in some)
                {
                    var draft = await DraftAsync(
                        db, session, courses.GetValueOrDefault(session.Key), settings, hasMeter: metered.Contains(session.StationId));

                    // Signed records are on file before the next session's are compared with them.
                    if (draft?.Record.Signature == SignatureVerdict.Verified)
                        await IssueAsync(operatorId, [(session, draft)]);
                    else if (draft is not null)
                        ready.Add((session, draft));
                }
            }

            if (ready is not [])
                await IssueAsync(operatorId, ready);
            after = last.Key;
        }

        if (await db.Set<Reservation>().AnyAsync(row => row.IsToBill, stopping))
            await services.Database.GatherAndWriteAsync(commits, operatorId, BillExpiredAsync);
    }

    private static IQueryable<Session> Due(IQueryable<Session> sessions) =>
        sessions.Where(row => row.EndedAt != null && !row.NeedsReview && row.BillingFacts != row.BilledFacts);

    /// <summary>An operator who accepts a session as it is causes no credit, and has none that was waived billed again.</summary>
    private static bool SaysTheSame(Cdr latest, CdrDraft draft)
    {
        var (before, holder) = (latest.CreditOf is null ? latest.Content() : latest.Content().AsCredit(), latest.Holder() ?? new());
        return (before.StartedAt, before.EndedAt, before.EnergyWh, before.Total, holder.Token, holder.Payer)
            == (draft.Record.StartedAt, draft.Record.EndedAt, draft.Record.EnergyWh, draft.Record.Total, draft.Holder.Token,
                draft.Holder.Payer);
    }

    /// <summary>Null if its signed readings hold it back.</summary>
    private async Task<CdrDraft?> DraftAsync(TrifaseDb db, Session session, SessionCourse? course, BillingSettings settings, bool hasMeter)
    {
        var evidence = hasMeter || session.HasSignedData ? await CdrDrafts.EvidenceAsync(db, session) : SignedEvidence.None;
        if ((evidence.Doubt & ~session.ReviewedFlags) == Doubts.None || (session.WasTurnedAway && evidence.Records is []))
            return await drafts.OfAsync(db, session, course, evidence, settings.TimeZone);
        if (evidence.Verdict is not (SignatureVerdict.Missing or SignatureVerdict.Incomplete)
            || !(services.Now - session.EndReceivedAt < TimeSpan.FromSeconds(PatienceWithMeters * settings.CdrSeconds)))
        {
            await services.Grains.Station(db.OperatorId, session.StationKey).DoubtSessionAsync(session.Key, evidence.Doubt);
        }

        return null;
    }

    private Task IssueAsync(string operatorId, List<(Session Session, CdrDraft Draft)> ready) =>
        services.Database.GatherAndWriteAsync(commits, operatorId, async (db, changes) =>
        {
            var writer = await CdrWriter.OpenAsync(db, changes, secrets, services.Now);
            var keys = ready.ConvertAll(one => one.Session.Key);
            var present = await db.OfAllOperators<Session>().Where(row => EF.Parameter(keys).Contains(row.Key))
                .Select(row => new Standing(row.Key, row.BillingFacts, row.BilledFacts, row.NeedsReview, row.IsAnonymous, row.CdrNumber))
                .ToHashSetAsync();

            // Since it was read it may have been billed, credited, doubted, corrected or erased.
            foreach (var (session, draft) in ready.FindAll(one => present.Contains(Standing.Of(one.Session))))
            {
                var latest = session.CdrNumber is { } number ? await db.Set<Cdr>().FirstOrDefaultAsync(one => one.Number == number) : null;
                writer.MarkBilled(session);
                if (latest is not null && SaysTheSame(latest, draft))
                    continue;
                if (latest is { CreditOf: null })
                    await writer.CreditAsync(latest, session.ReviewReason);
                writer.Note(session, (await writer.IssueAsync(draft)).Number, draft.Record.Total);
            }
        });

    private async Task BillExpiredAsync(TrifaseDb db, ChangeSet changes)
    {
        var ready = new List<CdrDraft>();
        var expired = db.Set<Reservation>().Where(row => row.IsToBill).OrderBy(row => row.Key);
        foreach (var booking in await expired.Take(MostAtOnce).ToListAsync())
        {
            changes.Edit(booking).IsToBill = false;
            if (await drafts.OfAsync(db, booking) is { } draft)
                ready.Add(draft);
        }

        if (ready is [])
            return;
        var writer = await CdrWriter.OpenAsync(db, changes, secrets, services.Now);
        foreach (var draft in ready)
            await writer.IssueAsync(draft);
    }

    /// <summary>All of a session that decides whether its draft still holds.</summary>
    private sealed record Standing(long Key, long Facts, long BilledFacts, bool NeedsReview, bool IsAnonymous, long? CdrNumber)
    {
        public static Standing Of(Session row) =>
            new(row.Key, row.BillingFacts, row.BilledFacts, row.NeedsReview, row.IsAnonymous, row.CdrNumber);
    }
}
