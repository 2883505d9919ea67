namespace Trifase.ChargePoint.Control;

/// <summary>
/// The charger's one thread of control. Each input, whether from the hardware, a timer or the server, is a turn: the inputs are
/// read, the change is made, and then everything that follows from it is worked out. No state is touched outside a turn.
/// </summary>
internal sealed class ControlLoop : IDisposable
{
    private static readonly TimeSpan ShortestSleep = TimeSpan.FromMilliseconds(1);

    private readonly Lock gate = new();
    private readonly CancellationTokenSource halt = new();
    private readonly List<(Func<bool> IsMet, TaskCompletionSource Met)> waiters = [];
    private readonly ITurn turn;
    private readonly Clock clock;
    private readonly ITimer timer;
    private readonly ISimulatedTime? simulated;
    private bool isHalted;

    public ControlLoop(ITurn turn, Clock clock, TimeProvider time)
    {
        (this.turn, this.clock, simulated) = (turn, clock, time as ISimulatedTime);
        timer = time.CreateTimer(_ => Nudge(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }

    /// <summary>Cancelled when this boot's life is over.</summary>
    public CancellationToken Halted => halt.Token;

    /// <exception cref="OperationCanceledException">The loop has halted.</exception>
    public void Run(Action change)
    {
        if (!TryRun(change))
            throw new OperationCanceledException(Halted);
    }

    /// <inheritdoc cref="Run(Action)"/>
    public T Run<T>(Func<T> change)
    {
        T result = default!;
        Run(() => { result = change(); });
        return result;
    }

    /// <summary>False if the loop has halted.</summary>
    public bool TryRun(Action change) => simulated?.StandStill(() => TakeTurn(change)) ?? TakeTurn(change);

    /// <summary>A turn without a change of its own. What the hardware signals in mid-turn is an echo of our own orders.</summary>
    public void Nudge()
    {
        if (!gate.IsHeldByCurrentThread)
            TryRun(static () => { });
    }

    /// <summary>Looks at the state between two turns.</summary>
    public T Read<T>(Func<T> look)
    {
        lock (gate)
            return look();
    }

    /// <summary>Completes after the first turn that leaves the condition true. Not for use within a turn.</summary>
    public Task WhenAsync(Func<bool> condition)
    {
        var met = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Run(() => waiters.Add((condition, met)));
        return met.Task.WaitAsync(Halted);
    }

    public void Dispose()
    {
        lock (gate)
        {
            if (isHalted)
                return;
            isHalted = true;
            timer.Dispose();
            turn.Halt();
        }

        halt.Cancel();
    }

    private bool TakeTurn(Action change)
    {
        lock (gate)
        {
            if (isHalted)
                return false;

            clock.BeginTurn();
            turn.Sense();
            try
            {
                change();
            }
            finally
            {
                turn.Settle();
                waiters.RemoveAll(waiter => waiter.IsMet() && waiter.Met.TrySetResult());
                timer.Change(clock.UntilWake > ShortestSleep ? clock.UntilWake : ShortestSleep, Timeout.InfiniteTimeSpan);
            }
        }

        turn.Publish();
        return true;
    }
}

internal interface ITurn
{
    void Sense();

    void Settle();

    /// <summary>After the turn, with the loop's lock released.</summary>
    void Publish();

    void Halt();
}
