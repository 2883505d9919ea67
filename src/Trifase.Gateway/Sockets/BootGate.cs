namespace Trifase.Gateway.Sockets;

/// <summary>
/// Holds our calls back while a boot is, or may be about to be, unanswered: some chargers reboot in a loop when a command gets there
/// first. A station that reconnects without booting is served after its first call, or after a short wait.
/// </summary>
internal sealed class BootGate(TimeProvider time)
{
    private static readonly TimeSpan TimeToBoot = TimeSpan.FromSeconds(2);

    private readonly long createdAt = time.GetTimestamp();
    private readonly TaskCompletionSource firstCall = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile Task bootAnswered = Task.CompletedTask;

    /// <summary>For a boot, returns what to run once it has been answered.</summary>
    public Action? NoteCall(bool isBoot)
    {
        var answered = isBoot ? new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously) : null;
        bootAnswered = answered?.Task ?? bootAnswered;
        firstCall.TrySetResult();
        return answered is null ? null : answered.SetResult;
    }

    public async Task WaitAsync()
    {
        if (TimeToBoot - time.GetElapsedTime(createdAt) is { Ticks: > 0 } rest)
            await firstCall.Task.WaitAsync(rest, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await bootAnswered;
    }
}
