using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Files;
using Trifase.Core.Outbox;
using Trifase.Core.Storage;

namespace Trifase.Core.Reports;

/// <summary>Whoever may not manage the operator has only their own, and mails them only to themselves.</summary>
public sealed class SavedReportCatalog(Database database, ReportDesk reports, ServerOptions options, TimeProvider time)
    : Catalog<SavedReport, SavedReportInput, SavedReportView>(
        database, SavedReport.Kind, Permission.ReadDiagnostics, Permission.ReadDiagnostics)
{
    public Task SendAsync(Caller caller, string id) => Database.ChangeAsync(caller, Permission.ReadDiagnostics, async change =>
    {
        var row = await Visible(change.Db.Set<SavedReport>(), caller).FirstOrDefaultAsync(one => one.Id == id)
            ?? throw ProblemException.NotFound(SavedReport.Kind, id);
        change.Db.AddRange(row.Input().To is [_, ..]
            ? row.MailsOf(change.Now, change.Now)
            : throw ProblemException.Conflict("It has nobody to be mailed to."));
        return change.Record(SavedReport.Kind, id, null, null, "send");
    });

    /// <exception cref="ProblemException">It is gone, or its owner may no longer see it.</exception>
    public async Task<Export> ExportAsync(string operatorId, ReportAttachment attachment)
    {
        await using var db = Database.Open(operatorId);
        var row = await db.Set<SavedReport>().FirstOrDefaultAsync(one => one.Id == attachment.Report)
            ?? throw ProblemException.NotFound(SavedReport.Kind, attachment.Report);
        var grant = row.IsOwnerStored ? await Grant.OfAsync(db, row.OwnerId, time.Now()) : new(Role.Administrator, null, null, null);
        var owner = grant is null
            ? null
            : new Caller(row.OwnerId, row.OwnerId, grant.Role, operatorId, grant.Operators, grant.Sites, grant.Driver);
        var input = row.Input();
        return owner?.MayActOn(operatorId) == true
            ? await reports.ExportAsync(owner, input.Kind, input.FilterAt(attachment.AsOf), new(input.Format, input.Language))
            : throw new ProblemException(Problem.Forbidden, "Whoever saved this report has no access any more. Save it again.");
    }

    private protected override IQueryable<SavedReport> Visible(IQueryable<SavedReport> rows, Caller caller) =>
        caller.Can(Permission.Manage) ? rows : rows.Where(row => row.OwnerId == caller.Id);

    private protected override async Task ApplyAsync(Change change, SavedReport row, string id, SavedReportInput input)
    {
        var (db, caller, to) = (change.Db, change.Caller, (input.To ?? []).Distinct().Select(Check.Email).OfType<string>().ToArray());
        Check.Range(to.Length, "The number of addresses", input.Schedule is null ? 0 : 1, 20);
        _ = (Check.Text(input.Name, "name"), Check.TimeZone(input.TimeZone), Check.Language(input.Language));
        ReportDesk.RequireFit(caller, input.Kind, input.FilterAt(change.Now));
        if (input.Format == FileFormat.Json)
            throw ProblemException.Invalid("format must be csv, xlsx or pdf.");
        if (to is not [] && !options.SendsMail)
            throw ProblemException.Conflict("This server sends no mail. Start it with --smtp.");
        var own = await db.Accounts.Where(account => account.Id == caller.Id).Select(account => account.Email).FirstOrDefaultAsync();
        if (!Array.TrueForAll(to, address => address.Equals(own, StringComparison.OrdinalIgnoreCase)))
            caller.Require(Permission.Manage);

        (row.OwnerId, row.IsOwnerStored) = (caller.Id, await Grant.OfAsync(db, caller.Id, change.Now) is not null);
        (row.Document, row.DriverId, row.DueAt) = (Documents.ToStored(input with { To = to }), input.Driver, input.NextAfter(change.Now));
        row.MakeFindableBy(input.Name);
    }

    private protected override SavedReportView ToView(SavedReport row) =>
        Documents.FromStored<SavedReportView>(row.Document)! with { Id = row.Id, NextAt = row.DueAt };
}

/// <summary>Puts each scheduled report into the outbox. After an outage only the latest that was missed is sent.</summary>
internal sealed class ReportMailer(ChoreServices services) : IChore
{
    public string[] Cues => ["saved_reports WHERE due_at <= @now"];

    public TimeSpan Interval => TimeSpan.FromSeconds(5);

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var reader = services.Database.OpenLagging(Operator.Server);
        var now = services.Now;
        foreach (var owner in await reader.OfAllOperators<SavedReport>().Where(row => row.DueAt <= now).Select(row => row.OperatorId)
            .Distinct().ToListAsync(stopping))
        {
            await services.Database.WriteAsync(owner, async db =>
            {
                foreach (var row in await db.Set<SavedReport>().AsTracking().Where(row => row.DueAt <= now).ToListAsync())
                {
                    while (row.Input().NextAfter(row.DueAt!.Value) is { } later && later <= now)
                        row.DueAt = later;
                    db.AddRange(row.MailsOf(row.DueAt.Value, now));
                    row.DueAt = row.Input().NextAfter(now);
                }
            });
        }
    }
}
