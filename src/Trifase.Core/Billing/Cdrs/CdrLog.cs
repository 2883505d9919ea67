using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Files;
using Trifase.Core.Sessions;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;
using Trifase.Core.Trust;

namespace Trifase.Core.Billing;

public sealed record CdrFilter(
    string? Session = null, string? Station = null, string? Site = null, string? Driver = null, string? Group = null);

public sealed record CreditRequest(string Reason);

/// <summary>An operator's CDRs. One is corrected by correcting its session.</summary>
public sealed class CdrLog(Database database, SecretBox secrets)
{
    public async Task<Page<CdrView>> ListAsync(Caller caller, CdrFilter filter, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        var found = await Matching(db, caller, filter).PageNewestFirstAsync(page, period);
        return new(await ViewsOfAsync(db, found.Items), found.Next);
    }

    public async Task<CdrView> GetAsync(Caller caller, string id)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        return (await ViewsOfAsync(db, [await FindAsync(db, caller, id)]))[0];
    }

    /// <summary>Takes a CDR back with nothing in its place.</summary>
    public Task<CdrView> CreditAsync(Caller caller, string id, CreditRequest request) =>
        database.ChangeAsync(caller, Permission.Manage, async change =>
        {
            var first = await FindAsync(change.Db, caller, id);
            if (first.CreditOf is not null || await change.Db.Set<Cdr>().AnyAsync(row => row.CreditOf == first.Number))
                throw ProblemException.Conflict("It is a credit, or has been credited already.");
            var reason = Check.RequiredText(request.Reason, "reason", 1000);
            var changes = new ChangeSet(caller.OperatorId);
            var writer = await CdrWriter.OpenAsync(change.Db, changes, secrets, change.Now);
            var credit = await writer.CreditAsync(first, reason);
            if (await change.Db.Sessions.FirstOrDefaultAsync(row => row.Key == first.SessionKey) is { } session)
                writer.Note(session, credit.Number, first.Content().Total is { } total ? new(total.Currency, 0, 0) : null);
            await change.Db.WriteAsync(changes);
            change.Record("cdr", id, null, new { Credit = credit.Number }, "credit");
            return new CdrView(Documents.IdOf(credit.Number), credit.Content(), credit.Holder(), null);
        });

    /// <summary>Also before it is billed, for its review.</summary>
    public async Task<SignedEvidence> EvidenceAsync(Caller caller, string sessionId)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        var session = await SessionLog.FindAsync(db, caller, sessionId);
        var billed = await db.Set<Cdr>().Where(row => row.SessionKey == session.Key && row.CreditOf == null)
            .OrderByDescending(row => row.Number)
            .FirstOrDefaultAsync();
        return billed?.Holder()?.Evidence ?? await CdrDrafts.EvidenceAsync(db, session);
    }

    public async Task<Export> TransparencyFileAsync(Caller caller, string sessionId) =>
        await EvidenceAsync(caller, sessionId) is { Records: not [] } evidence
        ? Export.Of(
            $"session-{Documents.KeyOf(sessionId)}.xml", "application/xml", TransparencyFile.Of(Documents.KeyOf(sessionId), evidence))
        : throw ProblemException.Conflict("The session has no signed records.");

    internal static IQueryable<Cdr> Matching(TrifaseDb db, Caller caller, CdrFilter filter)
    {
        var session = Documents.KeyOf(filter.Session ?? "");
        return db.Set<Cdr>()
            .WhereGiven(caller.DriverId, row => row.DriverId == caller.DriverId)
            .WhereGiven(filter.Session, row => row.SessionKey == session)
            .WhereGiven(filter.Station, row => row.StationId == filter.Station)
            .WhereGiven(filter.Site, row => row.SiteId == filter.Site)
            .WhereGiven(filter.Driver, row => row.DriverId == filter.Driver)
            .WhereGiven(filter.Group, row => row.GroupId == filter.Group);
    }

    internal static async Task<Cdr> FindAsync(TrifaseDb db, Caller caller, string id)
    {
        var number = Documents.KeyOf(id);
        return await Matching(db, caller, new()).FirstOrDefaultAsync(row => row.Number == number)
            ?? throw ProblemException.NotFound(Cdr.Kind, id);
    }

    private static async Task<List<CdrView>> ViewsOfAsync(TrifaseDb db, IReadOnlyList<Cdr> rows)
    {
        var numbers = rows.Select(row => (long?)row.Number).ToList();
        var credits = await db.Set<Cdr>().Where(row => row.CreditOf != null && numbers.Contains(row.CreditOf))
            .Select(row => new { row.CreditOf, row.Number })
            .ToDictionaryAsync(row => row.CreditOf!.Value, row => Documents.IdOf(row.Number));
        return [.. rows.Select(row =>
            new CdrView(Documents.IdOf(row.Number), row.Content(), row.Holder(), credits.GetValueOrDefault(row.Number)))];
    }
}
