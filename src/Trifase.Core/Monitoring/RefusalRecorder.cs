using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <summary>Notes refused connections. Anyone can cause one, so they are counted in memory and stored in bounded numbers.</summary>
public sealed class RefusalRecorder(Database database, Telemetry telemetry, TimeProvider time) : IDisposable
{
    public const int MostPerOperator = 1000;

    private static readonly TimeSpan Retention = TimeSpan.FromDays(30);

    private readonly SemaphoreSlim flushing = new(1, 1);
    private readonly Lock gate = new();
    private Dictionary<string, Dictionary<Source, Tally>> pending = [];

    public void Record(ConnectionAttempt attempt, RefusalReason reason)
    {
        telemetry.Refusals.Add(1, new KeyValuePair<string, object?>("reason", Documents.NameOf(reason)));

        // A URL that names no operator may be any operator's, so only administrators see it.
        var owner = reason is RefusalReason.UnknownOperator or RefusalReason.WrongPath ? Operator.Server : attempt.OperatorId;
        var source = new Source(Station.Reported(attempt.Identity) ?? "", attempt.Address?.ToString(), reason);
        lock (gate)
        {
            if (!pending.TryGetValue(owner, out var tallies))
                pending[owner] = tallies = [];
            if (tallies.GetValueOrDefault(source) is var tally && (tally is not null || tallies.Count < MostPerOperator))
            {
                // Some chargers try without their password too, which must not make us forget it.
                var latest = attempt with { Credentials = attempt.Credentials ?? tally?.Latest.Credentials };
                tallies[source] = new(latest, (tally?.Count ?? 0) + 1, tally?.FirstAt ?? time.Now(), time.Now());
            }
        }
    }

    public void Dispose() => flushing.Dispose();

    internal async Task FlushAsync()
    {
        await flushing.WaitAsync();
        try
        {
            Dictionary<string, Dictionary<Source, Tally>> batch;
            lock (gate)
                (batch, pending) = (pending, []);
            foreach (var (owner, tallies) in batch)
                await StoreAsync(owner, tallies);
        }
        finally
        {
            flushing.Release();
        }
    }

    internal Task PurgeAsync()
    {
        var cutoff = time.Now() - Retention;
        return database.WriteAsync(
            Operator.Server, db => db.OfAllOperators<Refusal>().Where(row => row.LastAt < cutoff).ExecuteDeleteAsync());
    }

    private Task StoreAsync(string owner, Dictionary<Source, Tally> tallies)
    {
        // Hashed before the transaction, which stations' messages wait for.
        var hashes = tallies.ToDictionary(pair => pair.Key, pair =>
            pair.Key.Reason != RefusalReason.UnknownStation ? null
            : pair.Value.Latest.Password is { } sent ? (sent.Length > 0 ? StationPassword.Hash(sent) : null)
            : pair.Value.Latest.Credentials is [_, ..] and not [(byte)':'] ? Refusal.UnusablePassword
            : null);
        var identities = tallies.Keys.Select(source => source.Identity).ToList();

        return database.WriteAsync(owner, async db =>
        {
            var known = (await db.Refusals.AsTracking().Where(row => identities.Contains(row.Identity)).ToListAsync())
                .ToDictionary(row => new Source(row.Identity, row.Address, row.Reason));
            var registered = await db.Stations.InService()
                .Select(station => station.Id)
                .Where(id => identities.Contains(id))
                .ToHashSetAsync();
            foreach (var (source, tally) in tallies)
            {
                if (source.Reason == RefusalReason.UnknownStation && registered.Contains(source.Identity))
                    continue;

                var row = known.GetValueOrDefault(source)
                    ?? db.Add(new Refusal
                    {
                        Identity = source.Identity,
                        Address = source.Address,
                        Reason = source.Reason,
                        FirstAt = tally.FirstAt,
                    }).Entity;
                (row.Count, row.LastAt, row.PasswordHash) = (row.Count + tally.Count, tally.LastAt, hashes[source] ?? row.PasswordHash);
                (row.Path, row.Protocols) = (Station.Reported(tally.Latest.Path) ?? "", Station.Reported(tally.Latest.Protocols));
            }

            await db.SaveChangesAsync();
            var surplus = db.Refusals.OrderByDescending(row => row.LastAt).ThenByDescending(row => row.Key)
                .Skip(MostPerOperator).Select(row => row.Key);
            await db.Refusals.Where(row => surplus.Contains(row.Key)).ExecuteDeleteAsync();
        });
    }

    private sealed record Source(string Identity, string? Address, RefusalReason Reason);

    private sealed record Tally(ConnectionAttempt Latest, long Count, DateTimeOffset FirstAt, DateTimeOffset LastAt);
}
