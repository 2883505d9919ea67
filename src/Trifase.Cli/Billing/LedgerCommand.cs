using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Trifase.Core;
using Trifase.Core.Ledger;
using Trifase.Core.Tables;
using Trifase.Integrations.Chains;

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

    private static readonly Option<string> ChainFlag =
        new("--chain") { Description = "A node's JSON-RPC address. The file must be anchored there." };

    private static readonly Option<string> AccountFlag =
        new("--account") { Description = "The operator's account on that chain, as you know it from elsewhere." };

    private static readonly Option<bool> JsonFlag = new("--json") { Description = "Print the result as JSON." };

    public static Command Create()
    {
        var verify = new Command("verify", "Check a receipt or an export, offline or against a chain.")
        {
            FileArgument, KeyFlag, CheckpointFlag, ChainFlag, AccountFlag, JsonFlag,
        };
        verify.SetAction(RunAsync);
        return new("ledger", "Check what an operator has billed.") { verify };
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var known = (parsed.GetValue(CheckpointFlag) ?? [])
            .Select(path => UserFile.Read(path, bytes => ReadKnown(TextFile.Decode(bytes, null, _ => { })))).ToList();
        var keys = (parsed.GetValue(KeyFlag) is [_, ..] given ? given : known.SelectMany(head => head.Keys))
            .Select(text => LedgerKey.Parse(text) ?? throw ProblemException.Invalid("--key must be a ledger's key, as NAME+ID+KEY."))
            .ToList();
        var (path, checkpoints) = (parsed.GetRequiredValue(FileArgument), known.ConvertAll(head => Checkpoint.Parse(head.Checkpoint)!));
        var verifier = new LedgerVerifier(keys, checkpoints);
        using var http = new HttpClient();
        var finding = await VerifyAsync(path, verifier, ChainOf(parsed, http), checkpoints, cancellation);
        if (parsed.GetValue(JsonFlag))
        {
            Console.WriteLine(
                JsonSerializer.Serialize(
                    new
                    {
                        Valid = finding.Fault is null,
                        finding.Fault,
                        finding.Record,
                        finding.Message,
                        KeyPinned = keys is not [],
                        AccountPinned = parsed.GetValue(AccountFlag) is not null
                    },
                    Documents.Options));
        }
        else
        {
            Console.WriteLine(finding.Message);
            if (finding.Fault is null && keys is [])
                Console.WriteLine(
                    $"The key is the file's own: {string.Join(", ", verifier.Keys)}\n"
                    + "To know that it is the operator's, give it with --key.");
        }

        return finding.Fault is null ? ExitStatus.Success : ExitStatus.Failed;
    }

    private static ChainVerifier? ChainOf(ParseResult parsed, HttpClient http) =>
        (parsed.GetValue(ChainFlag), parsed.GetValue(AccountFlag)) switch
        {
            (null, null) => null,
            var (url, account) when Uri.TryCreate(url, UriKind.Absolute, out var node) && node.Scheme is "http" or "https" =>
                new(new EvmChain(http), url, account),
            _ => throw ProblemException.Invalid("--chain must be a node's http or https address."),
        };

    /// <param name="known">The verifier's, to which an export's anchors are added.</param>
    private static async Task<Finding> VerifyAsync(
        string path, LedgerVerifier verifier, ChainVerifier? chain, List<Checkpoint> known, CancellationToken cancellation)
    {
        static Finding Both(Finding own, Finding? anchored) =>
            own.Fault is not null || anchored is null ? own : anchored with { Message = $"{own.Message}\n{anchored.Message}" };

        switch (UserFile.Open(path, file => ReadStart(new(file))))
        {
            case Receipt receipt:
                var finding = verifier.Verify(receipt);
                return Both(
                    finding, chain is null || finding.Fault is not null ? null : await chain.VerifyAsync(receipt, verifier, cancellation));
            case LedgerHead head:
                var (anchored, checkpoints) = chain is null ? (null, []) : await chain.FollowAsync(head, cancellation);
                known.AddRange(checkpoints);
                return Both(UserFile.Open(path, file => verifier.Verify(head, Lines(new(file)).Skip(1))), anchored);
            case ConsistencyProof proof when chain is null:
                return verifier.Verify(proof);
            default:
                throw ProblemException.Invalid("--chain takes a receipt or an export.");
        }
    }

    /// <summary>
    /// An export is read line by line, so this gives only its head. Anything else is small, and may have been indented since.
    /// </summary>
    private static object ReadStart(StreamReader text)
    {
        var first = text.ReadLine() ?? "";
        if (first.Contains(LedgerHead.FormatName, StringComparison.Ordinal) && Parse<LedgerHead>(first) is { } head)
            return head;
        var whole = first.StartsWith("%PDF", StringComparison.Ordinal)
            ? throw ProblemException.Invalid("It is a PDF. Save the receipt that is attached to it, and check that.")
            : first + text.ReadToEnd();
        return $"{Parse<JsonObject>(whole)?["format"]}" switch
        {
            Receipt.FormatName when Parse<Receipt>(whole) is { } receipt => receipt,
            ConsistencyProof.FormatName when Parse<ConsistencyProof>(whole) is { } proof => proof,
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
