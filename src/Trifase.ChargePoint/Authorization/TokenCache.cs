namespace Trifase.ChargePoint.Authorization;

/// <summary>The server's latest verdict on each token that has been here, whether good or bad.</summary>
internal sealed class TokenCache(Memory memory)
{
    public const int Capacity = 1000;

    private const string Prefix = "cache/";

    private readonly Dictionary<string, Entry> entries = memory.TakeAll<Entry>(Prefix);

    public Verdict? Find(Token token) => entries.GetValueOrDefault(token.Key)?.Verdict;

    /// <summary>When it is full, a refused token gives way before a good one, and an older before a newer.</summary>
    public void Keep(Token token, Verdict verdict, DateTimeOffset now)
    {
        if (entries.Count >= Capacity && !entries.ContainsKey(token.Key))
            Remove(entries.MinBy(entry => (entry.Value.Verdict.At(now).IsAccepted, entry.Value.SeenAt)).Key);
        memory.Put(Prefix + token.Key, entries[token.Key] = new(verdict, now));
    }

    public void Clear() => entries.Keys.ToList().ForEach(Remove);

    private void Remove(string key)
    {
        entries.Remove(key);
        memory.Put(Prefix + key, null);
    }

    private sealed record Entry(Verdict Verdict, DateTimeOffset SeenAt);
}
