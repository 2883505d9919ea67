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
    private volatile Task lastAnswered = Task.CompletedTask;
    private bool hasHadCall;

    /// <summary>For a call that holds ours back, returns what to run once it has been answered.</summary>
    public Action? NoteCall(string action)
    {
        // The others are followed at once by a profile or a certificate, which means nothing to the station before the answer.
        var answered = action is "BootNotification" or "StartTransaction" or "NotifyEVChargingNeeds" or "SignCertificate"
            ? new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)
            : null;
        lastAnswered = answered?.Task ?? lastAnswered;
        hasHadCall = hasHadCall || firstCall.TrySetResult();
        return answered is null ? null : answered.SetResult;
    }

    public async Task WaitAsync()
    {
        if (TimeToBoot - time.GetElapsedTime(createdAt) is { Ticks: > 0 } rest)
            await firstCall.Task.WaitAsync(rest, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await lastAnswered;
    }
}
