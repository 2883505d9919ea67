namespace Trifase.ChargePoint.Control;

/// <summary>What has happened lately: for listeners, and for the diagnostics file. It outlasts a restart.</summary>
internal sealed class ChargerLog(Action<ChargerEvent> onLogged, Action onChanged)
{
    private const int Capacity = 200;

    private readonly Lock gate = new();
    private readonly Queue<ChargerEvent> recent = new(), unpublished = new();
    private bool isPublishing;

    public ChargerEvent[] Recent
    {
        get
        {
            lock (gate)
                return [.. recent];
        }
    }

    public void Add(ChargerEvent entry)
    {
        lock (gate)
        {
            if (recent.Count == Capacity)
                recent.Dequeue();
            recent.Enqueue(entry);
            unpublished.Enqueue(entry);
        }
    }

    /// <summary>Tells the listeners. Called outside the control loop, since they may act on the charger.</summary>
    public void Publish()
    {
        for (var entry = Next(isPublisher: false); entry is not null; entry = Next(isPublisher: true))
            onLogged(entry);
        onChanged();
    }

    /// <summary>One thread publishes at a time, which keeps the order; another leaves its entries to that one.</summary>
    private ChargerEvent? Next(bool isPublisher)
    {
        lock (gate)
        {
            if (isPublishing && !isPublisher)
                return null;
            isPublishing = unpublished.TryDequeue(out var entry);
            return entry;
        }
    }
}
