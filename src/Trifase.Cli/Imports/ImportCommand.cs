using System.CommandLine;
using System.Text.Json;
using Trifase.Cli.Simulate.Terminal;
using Trifase.Core;
using Trifase.Core.Imports;
using Trifase.Core.Tables;
using Trifase.Web.Api;

namespace Trifase.Cli.Imports;

/// <summary>Goes through a running server's API, which has to tell connected stations of their new settings.</summary>
internal static class ImportCommand
{
    private static readonly Argument<string> Kind = new Argument<string>("kind").AcceptOnlyFromAmong("stations", "tokens");
    private static readonly Argument<string> Source = new("file") { Description = "CSV or XLSX." };
    private static readonly Option<string> Url = Settings.Flag("--url", "URL", "The server [default: http://127.0.0.1:8080]");
    private static readonly Option<string> Key =
        Settings.Flag("--key", "KEY", "An API key [default: TRIFASE_API_KEY, or TRIFASE_ADMIN_KEY]");
    private static readonly Option<string> Operator = Settings.Flag("--operator", "ID", "For a key that has several");
    private static readonly Option<bool> Preview = new("--preview") { Description = "Only check the file" };
    private static readonly Option<bool> Json = new("--json") { Description = "Print the result as JSON" };

    private static readonly Option<string>[] Hints =
    [
        Settings.Flag("--columns", "NAME=TITLE,...", "For titles that cannot be guessed"),
        Settings.Flag("--sheet", "NAME", "Of a workbook that has several"),
        Settings.Flag("--encoding", "NAME", "Of a file that is neither Unicode nor Windows-1252"),
        Settings.Flag("--date-order", "dmy|mdy", "Where the dates leave it open"),
        Settings.Flag("--time-zone", "ZONE", "Of dates that name none [default: UTC]"),
    ];

    public static Command Create()
    {
        var command = new Command("import", "Import stations or tokens into a running server: all rows, or none.")
        {
            Kind, Source, Url, Key, Operator, Preview, Json,
        };
        Array.ForEach(Hints, command.Add);
        command.SetAction((parsed, _) => RunAsync(parsed));
        return command;
    }

    private static async Task<int> RunAsync(ParseResult parsed)
    {
        var answer = await SendAsync(parsed);
        var result = JsonSerializer.Deserialize<ImportResult>(answer, Documents.Options)!;
        Console.WriteLine(parsed.GetValue(Json) ? answer : string.Join(Environment.NewLine, Describe(result).Select(Summary.Printable)));
        return result.Errors > 0 ? ExitStatus.WrongUsage : ExitStatus.Success;
    }

    private static async Task<string> SendAsync(ParseResult parsed)
    {
        var (file, server) = (parsed.GetRequiredValue(Source), parsed.GetValue(Url) ?? "http://127.0.0.1:8080");
        var key = parsed.GetValue(Key) ?? Environment.GetEnvironmentVariable("TRIFASE_API_KEY")
            ?? Environment.GetEnvironmentVariable("TRIFASE_ADMIN_KEY")
            ?? throw ProblemException.Invalid("Give an API key, in TRIFASE_API_KEY.");
        var hints = Hints.Where(hint => parsed.GetValue(hint) is not null)
            .Select(hint => $"&{hint.Name.Replace("-", "")}={Uri.EscapeDataString(parsed.GetValue(hint)!)}");
        var address = $"{server.TrimEnd('/')}/api/v1/imports/{parsed.GetValue(Kind)}"
            + $"?preview={parsed.GetValue(Preview)}{string.Concat(hints)}";
        if (!Uri.TryCreate(address, UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
            throw ProblemException.Invalid($"--url must be the server's address, such as http://127.0.0.1:8080, not '{server}'.");

        using var http = new HttpClient { Timeout = TimeSpan.FromMinutes(10), DefaultRequestHeaders = { ExpectContinue = true } };
        http.DefaultRequestHeaders.TryAddWithoutValidation("Authorization", $"Bearer {key.Trim()}");
        if (parsed.GetValue(Operator) is { } other)
            http.DefaultRequestHeaders.TryAddWithoutValidation("Trifase-Operator", other);
        using var content = new ByteArrayContent(
            File.Exists(file) ? await File.ReadAllBytesAsync(file) : throw ProblemException.Invalid($"There is no file '{file}'."));
        try
        {
            using var response = await http.PostAsync(url, content);
            return response.IsSuccessStatusCode ? await response.Content.ReadAsStringAsync() : throw await RefusalAsync(response, file);
        }
        catch (HttpRequestException error)
        {
            throw ProblemException.Conflict($"The server at {server} cannot be reached. Start it, or name it with --url. {error.Message}");
        }
    }

    private static async Task<ProblemException> RefusalAsync(HttpResponseMessage response, string file) =>
        response.Content.Headers.ContentType?.MediaType == "application/problem+json"
        && await response.Content.ReadFromJsonAsync<ProblemDocument>() is { } problem
            ? problem.Status is 400 or 413
                ? ProblemException.Invalid(Summary.Printable($"{file}: {Replays.ReplayFlags.WithFlags(problem.Detail)}"))
                : ProblemException.Conflict(problem.Detail)
            : ProblemException.Conflict($"The server answered {(int)response.StatusCode}. Is --url that of Trifase?");

    private static IEnumerable<string> Describe(ImportResult result)
    {
        foreach (var note in result.Notes)
            yield return Replays.ReplayFlags.WithFlags(note);
        foreach (var row in result.Rows.Where(row => (row.Error ?? row.Warning) is not null))
            yield return $"Row {row.Row}, '{row.Id}': {(row.Error is null ? "warning" : "error")}: {row.Error ?? row.Warning}";
        yield return result.Errors > 0 ? $"Nothing was imported. Rows with an error: {result.Errors}."
            : $"{(result.Imported ? "Imported" : "Would import")}: {result.Created} new, {result.Updated} existing.";
        if (result.Rows.Any(row => row.Password is not null))
            yield return "The new stations' passwords, which are shown only this once:";
        foreach (var row in result.Rows.Where(row => row.Password is not null))
            yield return $"{CsvText.Field(row.Id)},{row.Password}";
    }
}
