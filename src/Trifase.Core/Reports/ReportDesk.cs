using NodaTime;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Files;
using Trifase.Core.Monitoring;
using Trifase.Core.Outbox;
using Trifase.Core.Storage;

namespace Trifase.Core.Reports;

/// <summary>Makes reports for whoever may see them.</summary>
public sealed class ReportDesk(Database database, Uptimes uptimes, ITranslator translator, TimeProvider time)
{
    private const int MostRowsInView = 1000, MostDays = 370;

    /// <summary>A driver's lists hold only their own, and a maintainer's only their sites.</summary>
    public static Permission Needs(ReportKind kind) => kind switch
    {
        ReportKind.Sessions or ReportKind.Cdrs => Permission.ReadDrivers,
        ReportKind.Drivers or ReportKind.Groups or ReportKind.Revenue => Permission.ReadMoney,
        _ => Permission.ReadDiagnostics,
    };

    public async Task<ReportView> GetAsync(Caller caller, ReportKind kind, ReportFilter filter, int mostRows = MostRowsInView)
    {
        await using var db = database.Open(caller, Needs(kind));
        var scope = await ScopeOfAsync(db, caller, kind, filter);
        var report = await MakeAsync(scope, kind);
        var rows = await report.Rows.Take(mostRows + 1).ToListAsync();
        return new(kind, scope.From, scope.Until, scope.Zone.Id, report.Figures, report.Charts, report.Columns, [.. rows.Take(mostRows)],
            rows.Count > mostRows);
    }

    public async Task<Export> ExportAsync(Caller caller, ReportKind kind, ReportFilter filter, FileRequest file)
    {
        await using var reader = database.Open(caller, Needs(kind));
        var scope = await ScopeOfAsync(reader, caller, kind, filter);
        var words = new Wording(translator, Check.Language(file.Language), scope.Zone);
        string?[] about = [words.Period(scope.From, scope.Until), filter.Site, filter.Station, filter.Driver, filter.Group];
        var head = new Letterhead(
            await BillingSettings.OfAsync(reader), kind, string.Join(" · ", about.OfType<string>()), scope.Zone, words);
        var name = FormattableString.Invariant($"{Documents.NameOf(kind)}-{words.Local(scope.From):yyyy-MM-dd}");
        return ReportFiles.Of(name, file.Format, async (stream, cancellation) =>
        {
            await using var db = database.Open(caller.OperatorId);
            var report = await MakeAsync(scope with { Db = db, HasSummary = file.Format != FileFormat.Csv }, kind);
            await ReportFiles.WriteAsync(stream, file.Format, head, report, cancellation);
        });
    }

    internal static void RequireFit(Caller caller, ReportKind kind, ReportFilter filter)
    {
        caller.Require(Needs(kind));
        if ((filter.Driver ?? filter.Group) is null)
            return;
        caller.Require(Permission.ReadDrivers);
        if (kind is ReportKind.Uptime or ReportKind.Events)
            throw ProblemException.Invalid("This report knows no drivers or groups.");
    }

    private async Task<ReportScope> ScopeOfAsync(TrifaseDb db, Caller caller, ReportKind kind, ReportFilter filter)
    {
        RequireFit(caller, kind, filter);
        var (now, isList) = (time.Now(), kind is ReportKind.Sessions or ReportKind.Cdrs or ReportKind.Events);
        var until = Clock.Later(Clock.Earlier(filter.Until ?? now, now), DateTimeOffset.UnixEpoch);
        var from = Clock.Later(filter.From ?? until.AddDays(-30), DateTimeOffset.UnixEpoch);
        if (from > until || (!isList && until - from > TimeSpan.FromDays(MostDays)))
            throw ProblemException.Invalid("from must lie before until and in the past, by a year at most.");
        var zone = DateTimeZoneProviders.Tzdb[Check.TimeZone(filter.TimeZone) ?? (await BillingSettings.OfAsync(db)).TimeZone];
        return new(db, caller, filter, from, until, zone, now, HasSummary: true);
    }

    private Task<Report> MakeAsync(ReportScope scope, ReportKind kind) => kind switch
    {
        ReportKind.Sessions => UsageReports.SessionsAsync(scope),
        ReportKind.Drivers => UsageReports.ByAsync(scope, Caption.Driver),
        ReportKind.Groups => UsageReports.ByAsync(scope, Caption.Group),
        ReportKind.Stations => LoadReports.StationsAsync(scope),
        ReportKind.Load => LoadReports.LoadAsync(scope),
        ReportKind.Revenue => MoneyReports.RevenueAsync(scope),
        ReportKind.Cdrs => MoneyReports.CdrsAsync(scope),
        ReportKind.Uptime => HealthReports.UptimeAsync(scope, uptimes),
        _ => HealthReports.EventsAsync(scope),
    };
}
