namespace Trifase.Acceptance.Serving;

internal enum Happening
{
    Call,
    Result,
    Error,
    Connected,
    Disconnected,
    Other,
}

/// <summary>One frame, or something else that has happened.</summary>
internal sealed record Entry(int Index, Evidence Evidence, Happening Kind, string? Action, IReadOnlyList<string> Violations)
{
    public DateTimeOffset At => Evidence.At;

    /// <summary>Of a charger's call, once its answer has left. A test that acted sooner would overtake that.</summary>
    public (object Request, object Response)? Exchange { get; init; }
}

/// <summary>A call of the charger's, and what we answered.</summary>
internal sealed record Heard<T>(int Index, DateTimeOffset At, T Message, object Response);

/// <summary>All that has happened in a sitting, in order. Tests judge by it, and every wait of theirs is a wait for it.</summary>
internal sealed class Transcript(TimeProvider time, Action<Evidence>? log)
{
    /// <summary>Some hours of tests make a few thousand. This only keeps a flood from filling the memory.</summary>
    private const long MostCharacters = 32 << 20;

    private const int EntryCost = 200;

    private readonly Lock gate = new();
    private readonly List<Entry> entries = [];
    private TaskCompletionSource changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Task? awaited;
    private long characters;

    /// <summary>The index of whatever comes next.</summary>
    public int End
    {
        get
        {
            lock (gate)
                return entries.Count;
        }
    }

    public bool IsFlooded => Volatile.Read(ref characters) > MostCharacters;

    /// <summary>The tests have seen all that there is, and only time or the charger can move them on.</summary>
    public bool IsAwaited => Volatile.Read(ref awaited) is { IsCompleted: false };

    /// <summary>Null once it is flooded.</summary>
    public Entry? Add(EvidenceSource from, string text, Happening kind, string? action = null, IReadOnlyList<string>? violations = null)
    {
        Entry? entry = null;
        lock (gate)
        {
            var evidence = new Evidence(time.GetUtcNow(), from, text);
            log?.Invoke(evidence);
            if ((characters += text.Length + EntryCost) <= MostCharacters)
                entries.Add(entry = new(entries.Count, evidence, kind, action, violations ?? []));
        }

        Wake();
        return entry;
    }

    public void Replace(Entry entry)
    {
        lock (gate)
            entries[entry.Index] = entry;
        Wake();
    }

    public void Wake() => Interlocked.Exchange(ref changed, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();

    public List<Entry> Since(int index)
    {
        lock (gate)
            return entries[index..];
    }

    public List<Heard<T>> Heard<T>(int since) =>
    [
        .. Since(since).Where(entry => entry.Exchange?.Request is T)
            .Select(entry => new Heard<T>(entry.Index, entry.At, (T)entry.Exchange!.Value.Request, entry.Exchange.Value.Response)),
    ];

    /// <summary>False if the time ran out first.</summary>
    public async Task<bool> UntilAsync(Func<bool> holds, TimeSpan within, CancellationToken cancellation)
    {
        var over = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        void End()
        {
            over.TrySetResult();
            Wake();
        }

        using var deadline = time.CreateTimer(_ => End(), null, within > TimeSpan.Zero ? within : TimeSpan.Zero, Timeout.InfiniteTimeSpan);
        using var stopped = cancellation.Register(End);
        while (true)
        {
            var (next, isOver) = (Volatile.Read(ref changed).Task, over.Task.IsCompleted);
            cancellation.ThrowIfCancellationRequested();
            if (holds())
                return true;
            if (isOver)
                return false;
            Volatile.Write(ref awaited, next);
            await next;
        }
    }
}
