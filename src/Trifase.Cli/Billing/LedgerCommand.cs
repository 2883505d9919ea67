using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Trifase.Core;
using Trifase.Core.Ledger;
using Trifase.Core.Tables;

namespace Trifase.Cli.Billing;

internal static class LedgerCommand
{
    private static readonly Argument<string> FileArgument =
        new("file") { Description = "A receipt, a consistency proof, or a whole export." };
    private static readonly Option<string[]> KeyFlag =
        new("--key") { Description = "The operator's ledger key, as you know it from elsewhere. Repeatable." };

    private static readonly Option<string[]> CheckpointFlag = new("--checkpoint")
    {
        Description = "An earlier receipt or head of the ledger, which the file must agree with. Its keys are trusted too. Repeatable.",
    };

    private static readonly Option<bool> JsonFlag = new("--json") { Description = "Print the result as JSON." };

    public static Command Create()
    {
        var verify = new Command("verify", "Check a receipt or an export, offline.") { FileArgument, KeyFlag, CheckpointFlag, JsonFlag };
        verify.SetAction(Run);
        return new("ledger", "Check what an operator has billed.") { verify };
    }

    private static int Run(ParseResult parsed)
    {
        var known = (parsed.GetValue(CheckpointFlag) ?? [])
            .Select(path => UserFile.Read(path, bytes => ReadKnown(TextFile.Decode(bytes, null, _ => { })))).ToList();
        var keys = (parsed.GetValue(KeyFlag) is [_, ..] given ? given : known.SelectMany(head => head.Keys))
            .Select(text => LedgerKey.Parse(text) ?? throw ProblemException.Invalid("--key must be a ledger's key, as NAME+ID+KEY."))
            .ToList();
        var verifier = new LedgerVerifier(keys, known.ConvertAll(head => Checkpoint.Parse(head.Checkpoint)!));
        var finding = UserFile.Open(parsed.GetRequiredValue(FileArgument), file => Verify(verifier, new StreamReader(file)));
        if (parsed.GetValue(JsonFlag))
        {
            Console.WriteLine(
                JsonSerializer.Serialize(
                    new { Valid = finding.Fault is null, finding.Fault, finding.Record, finding.Message, KeyPinned = keys is not [] },
                    Documents.Options));
        }
        else
        {
            Console.WriteLine(finding.Message);
            if (finding.Fault is null && keys is [])
                Console.WriteLine(
                    $"The key is the file's own: {string.Join(", ", verifier.Keys)}\nTo know that it is the operator's, give it with --key.");
        }

        return finding.Fault is null ? ExitStatus.Success : ExitStatus.Failed;
    }

    private static Finding Verify(LedgerVerifier verifier, StreamReader text)
    {
        // An export is read line by line. Anything else is small, and may have been indented since.
        var first = text.ReadLine() ?? "";
        if (first.Contains(LedgerHead.FormatName, StringComparison.Ordinal) && Parse<LedgerHead>(first) is { } head)
            return verifier.Verify(head, Lines(text));
        var whole = first.StartsWith("%PDF", StringComparison.Ordinal)
            ? throw ProblemException.Invalid("It is a PDF. Save the receipt that is attached to it, and check that.")
            : first + text.ReadToEnd();
        return $"{Parse<JsonObject>(whole)?["format"]}" switch
        {
            Receipt.FormatName when Parse<Receipt>(whole) is { } receipt => verifier.Verify(receipt),
            ConsistencyProof.FormatName when Parse<ConsistencyProof>(whole) is { } proof => verifier.Verify(proof),
            _ => throw ProblemException.Invalid("It is no whole receipt, consistency proof or export of a ledger."),
        };
    }

    private static IEnumerable<LedgerLine?> Lines(StreamReader text)
    {
        while (text.ReadLine() is { } line)
        {
            if (!string.IsNullOrWhiteSpace(line))
                yield return Parse<LedgerLine>(line);
        }
    }

    private static Known ReadKnown(string text) => (Parse<Known>(text) ?? Parse<Known>(text.Split('\n')[0])) is { } head
        && Checkpoint.Parse(head.Checkpoint) is not null
        ? head
        : throw ProblemException.Invalid("It holds no checkpoint.");

    private static T? Parse<T>(string json) where T : class => LedgerVerifier.Parse<T>(json);

    private sealed record Known(string Checkpoint, string[] Keys);
}
