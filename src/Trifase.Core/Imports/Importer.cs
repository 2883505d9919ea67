using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using NodaTime;
using Trifase.Core.Access;
using Trifase.Core.Drivers;
using Trifase.Core.Fleet;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Core.Tables;

namespace Trifase.Core.Imports;

/// <param name="Preview">Only check the file.</param>
/// <param name="Columns">For titles that cannot be guessed: <c>uid=Card no,label=Holder</c>.</param>
/// <param name="TimeZone">Of dates that name none; UTC by default.</param>
public sealed record ImportOptions(
    bool? Preview = null, string? Columns = null, string? Sheet = null, string? Encoding = null,
    DateOrder? DateOrder = null, string? TimeZone = null);

/// <param name="Imported">False after a preview, and if any row has an error: then nothing has changed.</param>
/// <param name="Columns">From each field to the title that it was read from.</param>
public sealed record ImportResult(
    bool Imported, int Created, int Updated, int Errors, Dictionary<string, string> Columns,
    IReadOnlyList<string> Notes, IReadOnlyList<ImportedRow> Rows);

/// <param name="Password">That of a new station, if the file gave it none. Only this answer has it.</param>
public sealed record ImportedRow(int Row, string Id, bool IsNew, string? Error = null, string? Warning = null, string? Password = null);

/// <summary>
/// Stations or tokens from a table, all or nothing. An empty cell keeps what is there. The rows are checked outside the transaction,
/// which then only has to write, so that no station's message waits for long.
/// </summary>
public sealed class Importer(Database database, StationCatalog stations, TokenCatalog tokens, IGrainFactory grains, TimeProvider time)
{
    public const int MostBytes = 10 << 20, MostRows = 20_000;

    public static string[] ColumnsOf(ImportKind kind) => Array.ConvertAll(ImportColumns.Of(kind), column => column.Name);

    public async Task<ImportResult> ImportAsync(Caller caller, ImportKind kind, byte[] file, ImportOptions options)
    {
        await using var db = database.Open(caller, Permission.Manage);
        var (columns, change) = (ImportColumns.Of(kind), new Change(db, caller, time.Now()));
        var table = Read(file, columns, options);
        var zone = DateTimeZoneProviders.Tzdb[Check.TimeZone(options.TimeZone) ?? "UTC"];
        var wrongDates = new Dictionary<int, ProblemException>();
        var expiries = table.Times(zone, new TimeSource(ImportColumns.Expiry) { DateMeansItsEnd = true, Errors = wrongDates })[0];
        var ids = new IdColumn(table.Rows.Select(row => table[row, columns[0]]));
        var (seen, rows) = (new Dictionary<string, int>(), new List<ImportedRow>());
        foreach (var (row, expiry) in table.Rows.Zip(expiries))
        {
            var id = table[row, columns[0]];
            var result = new ImportedRow(row.Number, id.Text, IsNew: false);
            try
            {
                result = result with { Warning = ids.DoubtAbout(id) };
                var key = kind == ImportKind.Tokens ? Token.IdOf(id.Text) : id.Text;
                if (key.Length > 0 && !seen.TryAdd(key, row.Number))
                    throw ProblemException.Invalid($"Row {seen[key]} has the same id.");
                if (wrongDates.TryGetValue(row.Number, out var wrongDate))
                    throw wrongDate;
                result = await SaveAsync(change, kind, result, FieldsOf(kind, table, row, expiry));
            }
            catch (ProblemException problem) when (problem.Problem is Problem.InvalidInput or Problem.Conflict)
            {
                result = result with { Error = problem.Message };
            }

            rows.Add(result);
        }

        var isImported = options.Preview != true && rows.TrueForAll(row => row.Error is null);
        if (isImported)
            await CommitAsync(change);
        return new(
            isImported, rows.Count(row => row.IsNew), rows.Count(row => row is { IsNew: false, Error: null }),
            rows.Count(row => row.Error is not null),
            columns.Where(table.Has).ToDictionary(column => column.Name, table.TitleOf), table.Notes,
            isImported ? rows : rows.ConvertAll(row => row with { Password = null }));
    }

    private static Table Read(byte[] file, Column[] columns, ImportOptions options)
    {
        var table = new Table(file, columns, new()
        {
            Columns = TableOptions.ParseColumns(options.Columns is null ? [] : [options.Columns]),
            Sheet = options.Sheet,
            Encoding = options.Encoding,
            DateOrder = options.DateOrder,
        });
        if (!table.Has(columns[0]))
            throw table.Lacks(columns[0], "Name its title among the columns.");
        if (table.UnreadTitles is [_, ..] unread)
            table.Note($"These columns were not read: {string.Join(", ", unread)}.");
        return table.Rows.Count is > 0 and <= MostRows
            ? table
            : throw ProblemException.Invalid($"The table must have 1 to {MostRows} rows.");
    }

    private static JsonObject FieldsOf(ImportKind kind, Table table, TableRow row, DateTimeOffset? expiry)
    {
        var fields = new JsonObject();
        var plain = ImportColumns.Of(kind).Skip(1).Except([ImportColumns.Latitude, ImportColumns.Longitude, ImportColumns.Expiry]);
        foreach (var column in plain.Where(column => table[row, column].Text.Length > 0))
            fields[column.Name] = ImportColumns.ValueOf(kind, column, table[row, column].Text);
        if (expiry is { } at)
            fields[ImportColumns.Expiry.Name] = at.UtcDateTime.ToString("O");

        var north = ImportColumns.CoordinateOf(table[row, ImportColumns.Latitude]);
        var east = ImportColumns.CoordinateOf(table[row, ImportColumns.Longitude]);
        if ((north ?? east) is not null)
            fields["position"] = new JsonObject { ["latitude"] = north, ["longitude"] = east };
        return fields;
    }

    private async Task<ImportedRow> SaveAsync(Change change, ImportKind kind, ImportedRow row, JsonObject fields)
    {
        if (kind == ImportKind.Tokens)
            return row with
            {
                IsNew = (await tokens.SaveAsync(change, row.Id, present => InputReader.ReadPatch<TokenInput>(fields, present))).Created,
            };

        var (station, saved) = await stations.SaveAsync(change, row.Id, present => InputReader.ReadPatch<StationInput>(fields, present));
        if (station.ConnectedAt is not null || station.IsManaged)
            change.Afterwards.Add(() => grains.Station(station.OperatorId, station.Key).ReloadAsync());
        return row with { IsNew = saved.Created, Password = saved.View.Password };
    }

    private async Task CommitAsync(Change change)
    {
        try
        {
            await database.WriteAsync(change.Db, _ => Revision.AdvanceAsync(change));
        }
        catch (DbUpdateException error)
            when (error is DbUpdateConcurrencyException || Storage.Commits.CommitQueue.IsFaultOfData(error.InnerException!))
        {
            throw ProblemException.Conflict("Somebody changed the same objects meanwhile, and nothing was imported. Try again.");
        }

        foreach (var step in change.Afterwards)
            await step();
    }
}
