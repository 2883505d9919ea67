using System.Text.Json.Serialization;
using Trifase.Core.Access;
using Trifase.Core.Connections;
using Trifase.Core.Storage;

namespace Trifase.Core.Ledger;

public record ChainInput : ConnectionInput
{
    /// <summary>Of a node's JSON-RPC.</summary>
    public required string Url { get; init; }

    /// <summary>In hex. Left out, it keeps the one it has, or one is made. Use its account for nothing else.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? PrivateKey { get; init; }

    /// <summary>The least time between two anchors. Each vouches for all checkpoints before it.</summary>
    public int EverySeconds { get; init; } = 60;

    /// <summary>The blocks, with its own, after which an anchor counts.</summary>
    public int Confirmations { get; init; } = 12;

    /// <summary>After so long a transaction is replaced by one that pays more.</summary>
    public int StuckSeconds { get; init; } = 120;

    /// <summary>The most that is paid for a unit of gas.</summary>
    public decimal MaxGwei { get; init; } = 100;
}

public sealed record ChainView(string Id) : ChainInput
{
    /// <summary>It pays the fees, and is what verifiers know the operator by.</summary>
    public string Account { get; init; } = "";
}

/// <summary>The chains on which the ledger is anchored. The first secret is the account's key, and the state is its address.</summary>
public sealed class ChainCatalog(ConnectionServices services, IChain chain)
    : ConnectionCatalog<ChainInput, ChainView>(services, ConnectionKind.Chain, "chain")
{
    public async Task<Page<AnchorView>> AnchorsAsync(Caller caller, Period period, PageRequest page)
    {
        await using var db = Services.Database.Open(caller, Permission.ReadMoney);
        return (await db.Set<Anchor>().PageNewestFirstAsync(page, period)).Select(row => row.ToView());
    }

    private protected override Task<(ChainInput, ConnectionSecrets)> CheckAsync(
        Change change, Connection row, ChainInput input, ConnectionSecrets kept)
    {
        var key = input.PrivateKey?.Trim() ?? kept.First ?? chain.NewKey();
        row.State = Documents.ToStored(chain.AccountOf(key) ?? throw ProblemException.Invalid("privateKey must be 64 hex digits."));
        var settings = input with
        {
            Url = Address(input.Url, "url"),
            EverySeconds = Check.Range(input.EverySeconds, "everySeconds", 0, 604_800),
            Confirmations = Check.Range(input.Confirmations, "confirmations", 1, 10_000),
            StuckSeconds = Check.Range(input.StuckSeconds, "stuckSeconds", 1, 86_400),
            MaxGwei = Check.Range<decimal>(input.MaxGwei, "maxGwei", 0, 1_000_000)!.Value,
            PrivateKey = null,
        };
        return Task.FromResult((settings, new ConnectionSecrets(key)));
    }

    private protected override ChainView ToView(Connection row) =>
        SettingsOf(row) with { Account = Documents.FromStored<string>(row.State)! };
}
