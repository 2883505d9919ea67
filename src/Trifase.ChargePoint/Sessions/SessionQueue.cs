using System.Globalization;

namespace Trifase.ChargePoint.Sessions;

/// <summary>The sessions' messages that the server has not acknowledged, in order. It outlasts a power cut.</summary>
internal sealed class SessionQueue
{
    private const string MessagePrefix = "queue/", NumberPrefix = "number/";

    private readonly Memory memory;
    private readonly Queue<(long Key, SessionMessage Message)> waiting;
    private readonly Dictionary<string, long> numbers;

    public SessionQueue(Memory memory)
    {
        this.memory = memory;
        numbers = memory.TakeAll<long>(NumberPrefix);
        waiting = new(memory.TakeAll<SessionMessage>(MessagePrefix)
            .Select(stored => (Key: long.Parse(stored.Key, CultureInfo.InvariantCulture), stored.Value)).OrderBy(entry => entry.Key));
        LastKey = waiting.LastOrDefault().Key;
    }

    public int Count => waiting.Count;

    /// <summary>Keys rise in the order of the messages.</summary>
    public long LastKey { get; private set; }

    public (long Key, SessionMessage Message)? Head => waiting.Count > 0 ? waiting.Peek() : null;

    public bool HasMessagesOf(string? sessionId) => waiting.Any(entry => sessionId is null || entry.Message.SessionId == sessionId);

    /// <summary>The id that a 1.6 server gave a session. Null until its start has been answered.</summary>
    public long? NumberOf(string? sessionId) => sessionId is not null && numbers.TryGetValue(sessionId, out var number) ? number : null;

    public void Add(SessionMessage message)
    {
        waiting.Enqueue((++LastKey, message));
        memory.Put($"{MessagePrefix}{LastKey}", message);
    }

    /// <param name="number">From the answer to a start.</param>
    public void RemoveHead(long? number = null)
    {
        var (key, message) = waiting.Dequeue();
        memory.Put($"{MessagePrefix}{key}", null);
        if (waiting.Count == 0)
            waiting.TrimExcess();
        if (message.SessionId is not { } id)
            return;

        if (number is { } given)
            memory.Put(NumberPrefix + id, numbers[id] = given);
        if (message.Step == SessionStep.Ended && numbers.Remove(id))
            memory.Put(NumberPrefix + id, null);
    }
}
