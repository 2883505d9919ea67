namespace Trifase.Core.Ledger;

/// <summary>A shared record that nobody can rewrite. A call that fails throws a <see cref="ProblemException"/>.</summary>
public interface IChain
{
    string NewKey();

    /// <summary>Null if the text is no key.</summary>
    string? AccountOf(string key);

    /// <summary>Its lasting name, such as <c>eip155:246</c>.</summary>
    Task<string> NetworkAsync(string url, CancellationToken cancellation);

    /// <summary>Signs a transaction, without sending it.</summary>
    /// <param name="stuck">An earlier one with the same data that has not got through, and whose place it is to take.</param>
    Task<ChainAttempt> SignAsync(ChainAccess access, byte[] data, ChainAttempt? stuck, CancellationToken cancellation);

    /// <summary>Sending one again does no harm.</summary>
    Task SendAsync(string url, ChainAttempt attempt, CancellationToken cancellation);

    /// <summary>Null unless the transaction is in a block of the chain as it stands now.</summary>
    Task<ChainRecord?> FindAsync(string url, string transaction, CancellationToken cancellation);
}

/// <param name="MostFee">In gwei for each unit of gas.</param>
public sealed record ChainAccess(string Url, string Key, decimal MostFee);

/// <summary>The names of its properties are a stored format.</summary>
/// <param name="Wire">Signed, as it is sent.</param>
/// <param name="Sequence">Its place among its account's transactions.</param>
public sealed record ChainAttempt(string Transaction, string Wire, long Sequence, string Fee);

/// <param name="Confirmations">1 in the newest block.</param>
public sealed record ChainRecord(string Account, long Sequence, byte[] Data, long Block, DateTimeOffset At, long Confirmations);
