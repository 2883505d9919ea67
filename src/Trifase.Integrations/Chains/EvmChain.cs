using System.Globalization;
using System.Numerics;
using System.Security.Cryptography;
using Nethereum.Hex.HexConvertors.Extensions;
using Nethereum.JsonRpc.Client;
using Nethereum.RPC;
using Nethereum.RPC.Eth.DTOs;
using Nethereum.Signer;
using Nethereum.Util;
using Trifase.Core;
using Trifase.Core.Ledger;

namespace Trifase.Integrations.Chains;

/// <summary>
/// Any chain that speaks Ethereum's JSON-RPC. An anchor is a transaction from the account to itself, which needs no contract, in the
/// form of EIP-155, which every such chain takes.
/// </summary>
public sealed class EvmChain(HttpClient http) : IChain
{
    /// <summary>A node takes a replacement only if it pays at least a tenth more.</summary>
    private const int RaisePercent = 25;

    /// <summary>What a transaction costs at most, by EIP-7623.</summary>
    private const int BaseGas = 21_000, GasPerByte = 68;

    public string NewKey() => Convert.ToHexStringLower(RandomNumberGenerator.GetBytes(32));

    public string? AccountOf(string key)
    {
        try
        {
            return key.RemoveHexPrefix() is { Length: 64 } digits && digits.All(char.IsAsciiHexDigit)
                ? new EthECKey(digits).GetPublicAddress()
                : null;
        }
        catch (ArgumentException)
        {
            return null;
        }
    }

    public Task<string> NetworkAsync(string url, CancellationToken cancellation) =>
        CallAsync(url, async node => $"eip155:{(await node.ChainId.SendRequestAsync()).Value}", cancellation);

    /// <summary>It takes the account's first place that is not mined, so whatever is stuck there, ours or not, gives way.</summary>
    public Task<ChainAttempt> SignAsync(ChainAccess access, byte[] data, ChainAttempt? stuck, CancellationToken cancellation) =>
        CallAsync(access.Url, async node =>
    {
        var account = AccountOf(access.Key)!;
        var nonce = (await node.Transactions.GetTransactionCount.SendRequestAsync(account, BlockParameter.CreateLatest())).Value;

        // One that the node has refused for another reason, such as a lack of funds, would not get through by paying more.
        var isContested = stuck?.Sequence == (long)nonce
            && (await node.Transactions.GetTransactionByHash.SendRequestAsync(stuck.Transaction) is not null
            || (await node.Transactions.GetTransactionCount.SendRequestAsync(account, BlockParameter.CreatePending())).Value > nonce);
        var least = isContested ? BigInteger.Parse(stuck!.Fee, CultureInfo.InvariantCulture) * (100 + RaisePercent) / 100
            : 0;
        var fee = BigInteger.Min(
            BigInteger.Max((await node.GasPrice.SendRequestAsync()).Value, least), new(access.MostFee * 1_000_000_000));
        var signed = new LegacyTransactionSigner().SignTransaction(
            access.Key, (await node.ChainId.SendRequestAsync()).Value, account, 0, nonce, fee, BaseGas + GasPerByte * data.Length,
            data.ToHex(prefix: true));
        return new ChainAttempt($"0x{Sha3Keccack.Current.CalculateHashFromHex(signed)}", signed.EnsureHexPrefix(), (long)nonce, $"{fee}");
    }, cancellation);

    public Task SendAsync(string url, ChainAttempt attempt, CancellationToken cancellation) => CallAsync(url, async node =>
        await node.Transactions.GetTransactionByHash.SendRequestAsync(attempt.Transaction) is null
            ? await node.Transactions.SendRawTransaction.SendRequestAsync(attempt.Wire)
            : attempt.Transaction, cancellation);

    public Task<ChainRecord?> FindAsync(string url, string transaction, CancellationToken cancellation) => CallAsync(url, async node =>
    {
        if (await node.Transactions.GetTransactionByHash.SendRequestAsync(
            transaction) is not { BlockNumber: { } number, BlockHash: not null } found)
            return null;

        // Some nodes still know a transaction by a block that has been replaced.
        var block = await node.Blocks.GetBlockWithTransactionsHashesByNumber.SendRequestAsync(number);
        var newest = (await node.Blocks.GetBlockNumber.SendRequestAsync()).Value;
        return block?.BlockHash != found.BlockHash ? null : new ChainRecord(
            found.From.ConvertToEthereumChecksumAddress(), (long)found.Nonce.Value, found.Input.HexToByteArray(), (long)number.Value,
            DateTimeOffset.FromUnixTimeSeconds((long)block.Timestamp.Value), (long)(newest - number.Value + 1));
    }, cancellation);

    private async Task<T> CallAsync<T>(string url, Func<EthApiService, Task<T>> call, CancellationToken cancellation)
    {
        using var client = new HttpClient(new SharedClient(http, cancellation));
        try
        {
            return await call(new(new RpcClient(new Uri(url), client)));
        }
        catch (RpcResponseException refusal)
        {
            throw ProblemException.OfConnection($"The node has refused it: {refusal.RpcError.Message}");
        }
        catch (Exception error) when (error is RpcClientUnknownException or RpcClientTimeoutException or RpcResponseFormatException
            or FormatException or NullReferenceException)
        {
            throw ProblemException.OfConnection($"It could not be reached: {error.GetBaseException().Message}");
        }
    }

    /// <summary>Nethereum sets its client's address, so it gets a client of its own that sends through ours.</summary>
    private sealed class SharedClient(HttpClient http, CancellationToken deadline) : HttpMessageHandler
    {
        private const int MostAnswerBytes = 4 << 20;

        protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            using var copy = new HttpRequestMessage(request.Method, request.RequestUri) { Content = request.Content };
            var response = await http.SendAsync(copy, HttpCompletionOption.ResponseHeadersRead, deadline);
            await response.Content.LoadIntoBufferAsync(MostAnswerBytes, deadline);
            return response;
        }
    }
}
