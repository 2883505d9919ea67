using System.Collections.Concurrent;
using Trifase.Core;
using Trifase.Core.Callbacks;

namespace Trifase.Integrations;

/// <summary>
/// Keeps drivers from waiting for a service that has been slow to fail again and again. Meanwhile it is tried in the background.
/// </summary>
internal sealed class Breaker(TimeProvider time)
{
    private const int FailuresInARow = 3;

    private static readonly TimeSpan ProbeInterval = TimeSpan.FromSeconds(2), Memory = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<string, Outage> outages = [];

    /// <summary>Gives an answer or else an error.</summary>
    public async Task<(T? Answer, string? Error)> AskAsync<T>(string service, TimeSpan deadline, Func<CancellationToken, Task<T>> ask)
        where T : class
    {
        var now = time.GetUtcNow();
        if (!outages.TryGetValue(service, out var outage) || outage.Failures < FailuresInARow || now - outage.SeenAt > Memory)
            return await TryAsync(service, deadline, ask);
        if (now - outage.SeenAt > ProbeInterval && outages.TryUpdate(service, outage with { SeenAt = now }, outage))
            Task.Run(() => TryAsync(service, deadline, ask)).Ignore();
        return (null, outage.Error);
    }

    private async Task<(T? Answer, string? Error)> TryAsync<T>(string service, TimeSpan deadline, Func<CancellationToken, Task<T>> ask)
        where T : class
    {
        var began = time.GetTimestamp();
        try
        {
            var answer = await Outcall.RunAsync(deadline, ask);
            outages.TryRemove(service, out _);
            return (answer, null);
        }
        catch (ProblemException problem)
        {
            // One that fails quickly costs nobody time, and may as well be asked.
            if (time.GetElapsedTime(began) >= deadline / 2)
                outages[service] = new(time.GetUtcNow(), problem.Message, (outages.GetValueOrDefault(service)?.Failures ?? 0) + 1);
            else
                outages.TryRemove(service, out _);
            return (null, problem.Message);
        }
    }

    private sealed record Outage(DateTimeOffset SeenAt, string Error, int Failures);
}
