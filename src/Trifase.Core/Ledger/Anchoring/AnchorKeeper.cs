using System.Collections.Concurrent;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Callbacks;
using Trifase.Core.Chores;
using Trifase.Core.Connections;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;
using Trifase.Core.Trust;

namespace Trifase.Core.Ledger;

/// <summary>
/// Publishes the latest checkpoint on each chain. One anchor is under way at a time, so that each can name the one before it.
/// </summary>
internal sealed class AnchorKeeper(ChoreServices services, IChain chain, SecretBox secrets, ConnectionMonitor monitor) : IChore
{
    private const int MostAttemptsKept = 50;

    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(30), IdleInterval = TimeSpan.FromMinutes(1);

    private readonly Errands errands = new(services.Logger, atOnce: 8);
    private readonly ConcurrentDictionary<string, Look> looks = [];

    public string[] Cues => [$"connections WHERE kind = '{ConnectionKind.Chain}'"];

    public bool GivesWayToRush => true;

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = services.Database.OpenLagging(Operator.Server);
        var now = services.Now;
        foreach (var connection in await db.OfAllOperators<Connection>()
            .Where(row => row.Kind == ConnectionKind.Chain && !row.IsDisabled && !(row.RestsUntil > now)).ToListAsync(stopping))
            errands.Start(Fingerprint.Of($"{connection.FullName}"), () => TendAsync(connection, stopping), stopping);
    }

    private async Task TendAsync(Connection connection, CancellationToken stopping)
    {
        await using var db = services.Database.Open(connection.OperatorId);
        var size = await db.Set<LedgerEntry>().MaxAsync(row => (long?)row.Number, stopping) ?? 0;
        var last = looks.GetValueOrDefault(connection.FullName);
        if (last is { Failures: 0 } && last.EditedAt == connection.EditedAt
            && services.Now < (size > last.Size ? last.NextAnchorAt : last.NextLookAt))
            return;

        try
        {
            looks[connection.FullName] = await Outcall.RunAsync(Deadline, deadline => StepAsync(db, connection, size, deadline), stopping);
            await monitor.NoteAsync(connection, looks[connection.FullName].Trouble);
        }
        catch (ProblemException problem) when (!Database.IsFailure(problem))
        {
            var failures = (looks[connection.FullName] = new(Failures: (last?.Failures ?? 0) + 1)).Failures;
            await monitor.NoteAsync(connection, problem.Message, Clock.Earlier(services.RetryTime(failures), services.Now + IdleInterval));
        }
    }

    private async Task<Look> StepAsync(TrifaseDb db, Connection connection, long size, CancellationToken deadline)
    {
        var (settings, key) = (connection.Read<ChainInput>(), connection.Open(secrets).First!);
        var (network, account) = (await chain.NetworkAsync(settings.Url, deadline), chain.AccountOf(key)!);
        var own = db.Set<Anchor>().Where(row => row.Network == network && row.Account == account);
        var changes = new ChangeSet(db.OperatorId);

        // A reorganisation may reach deeper than the confirmations.
        var final = await own.Where(row => row.Status == AnchorStatus.Final).OrderByDescending(row => row.Size)
            .FirstOrDefaultAsync(deadline);
        var isUndone = final is not null && await chain.FindAsync(settings.Url, final.Transaction!, deadline) is null;
        var open = isUndone ? final : await own.Where(row => row.Status != AnchorStatus.Final).OrderBy(row => row.Size)
            .FirstOrDefaultAsync(deadline);
        var nextAt = final?.At.AddSeconds(settings.EverySeconds) ?? services.Now;
        if (open is null && (size <= (final?.Size ?? 0) || services.Now < nextAt))
            return new(connection.EditedAt, final?.Size ?? 0, nextAt, services.Now + IdleInterval);

        var anchor = open is not null ? changes.Edit(open) : changes.Add(new Anchor
        {
            At = services.Now,
            WaitingSince = services.Now,
            Network = network,
            Account = account,
            Size = size,
            Data = $"{new AnchorData(final?.Transaction, await LedgerLog.CheckpointAsync(db, size))}",
        });
        var before = await own.Where(row => row.Size < anchor.Size).OrderByDescending(row => row.Size).FirstOrDefaultAsync(deadline);
        var unsent = await AdvanceAsync(anchor, before?.Transaction, settings, key, deadline);
        await services.Commits.CommitAsync(changes);
        if (unsent is not null)
            await chain.SendAsync(settings.Url, unsent, deadline);
        var isStuck = unsent is not null && services.Now - anchor.WaitingSince > TimeSpan.FromSeconds(settings.StuckSeconds);
        return new(connection.EditedAt, Trouble: isStuck ? "A transaction is stuck. Check the account's funds, and maxGwei." : null);
    }

    /// <summary>Gives the attempt that is to be sent, unless one is in a block.</summary>
    private async Task<ChainAttempt?> AdvanceAsync(
        Anchor anchor, string? previous, ChainInput settings, string key, CancellationToken deadline)
    {
        var attempts = Documents.FromStored<ChainAttempt[]>(anchor.Attempts)!;
        foreach (var attempt in attempts.Reverse())
        {
            if (await chain.FindAsync(settings.Url, attempt.Transaction, deadline) is not { } found)
                continue;
            (anchor.Transaction, anchor.Block, anchor.MinedAt) = (attempt.Transaction, found.Block, found.At);
            anchor.Status = found.Confirmations >= settings.Confirmations ? AnchorStatus.Final : AnchorStatus.Mined;
            return null;
        }

        // The very one that was undone goes again, since receipts and the next anchor may name it.
        if (anchor.Transaction is { } undone)
        {
            attempts = [.. attempts.OrderBy(attempt => attempt.Transaction == undone)];
            anchor.SignedAt = anchor.WaitingSince = services.Now;
        }

        // Unless the one before it was undone too, and has come back as another transaction.
        var data = $"{AnchorData.Parse(anchor.Data)! with { Previous = previous }}";
        (var isMislinked, anchor.Data) = (data != anchor.Data, data);
        (anchor.Status, anchor.Transaction, anchor.Block, anchor.MinedAt) = (AnchorStatus.Sent, null, null, null);
        if (attempts is [] || isMislinked || services.Now - anchor.SignedAt > TimeSpan.FromSeconds(settings.StuckSeconds))
        {
            var signed = await chain.SignAsync(
                new(settings.Url, key, settings.MaxGwei), Encoding.UTF8.GetBytes(anchor.Data), attempts.LastOrDefault(), deadline);
            attempts = [.. attempts.Where(attempt => attempt != signed).TakeLast(MostAttemptsKept), signed];
            anchor.SignedAt = services.Now;
        }

        anchor.Attempts = Documents.ToStored(attempts);
        return attempts[^1];
    }

    /// <summary>The chain is not asked again before these times, while nothing is under way.</summary>
    /// <param name="Size">Of the latest anchor.</param>
    private sealed record Look(
        DateTimeOffset EditedAt = default, long Size = 0, DateTimeOffset NextAnchorAt = default, DateTimeOffset NextLookAt = default,
        string? Trouble = null, int Failures = 0);
}
