using Trifase.Core.Access;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Storage;

/// <summary>Whether the server could store a station's message now.</summary>
public sealed class StorageHealth(Database database, CommitQueue commits, TimeProvider time)
{
    private static readonly TimeSpan Freshness = TimeSpan.FromSeconds(1);

    private readonly Lock gate = new();
    private (Task<bool> Result, DateTimeOffset At) latest = (Task.FromResult(false), DateTimeOffset.MinValue);

    /// <summary>Tries a real write, since a full disk still reads. Callers share one probe a second, so asking is cheap.</summary>
    public Task<bool> CanWriteAsync()
    {
        lock (gate)
        {
            var now = time.Now();
            if (latest.Result.IsCompleted && (now - latest.At).Duration() >= Freshness)
                latest = (ProbeAsync(now), now);
            return latest.Result;
        }
    }

    private async Task<bool> ProbeAsync(DateTimeOffset now)
    {
        var changes = new ChangeSet(Operator.Server);
        changes.Edit(new Counter { Name = Counter.HealthProbe, OperatorId = Operator.Server }).Value = now.ToUnixTimeMilliseconds();
        try
        {
            await commits.CommitAsync(changes);

            // Commits have a connection of their own, but many messages need a query too.
            return database.Connections is not { IsStalled: true };
        }
        catch (ProblemException)
        {
            return false;
        }
    }
}
