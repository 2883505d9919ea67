namespace Trifase.ChargePoint.Authorization;

/// <summary>The tokens that the server keeps on the charger.</summary>
internal sealed class LocalList(Memory memory)
{
    public const int Capacity = 10_000, MostPerUpdate = 1000;

    private const string Prefix = "list/", VersionKey = "list-version";

    private readonly Dictionary<string, Verdict> entries = memory.TakeAll<Verdict>(Prefix);

    public int Version { get; private set; } = memory.Take<int>(VersionKey);

    public int Count => entries.Count;

    public Verdict? Find(Token token) => entries.GetValueOrDefault(token.Key);

    /// <summary>Applies all of an update or nothing.</summary>
    /// <param name="presentVersion">As the protocol reports it.</param>
    /// <param name="changes">In a differential update, a token without a verdict is removed.</param>
    public ListUpdate Update(int version, int presentVersion, bool isFull, IReadOnlyList<(Token Token, Verdict? Verdict)> changes)
    {
        // Version 0 is how an empty list is reported.
        var isSound = changes.Count <= MostPerUpdate
            && changes.DistinctBy(change => change.Token.Key).Count() == changes.Count
            && (version > 0 || (version == 0 && isFull && changes.Count == 0))
            && !(isFull && changes.Any(change => change.Verdict is null));
        if (!isSound)
            return ListUpdate.Failed;
        if (!isFull && version <= presentVersion)
            return ListUpdate.VersionMismatch;

        var kept = isFull ? 0 : entries.Count - changes.Count(change => entries.ContainsKey(change.Token.Key));
        if (kept + changes.Count(change => change.Verdict is not null) > Capacity)
            return ListUpdate.Failed;

        foreach (var key in isFull ? entries.Keys.ToList() : [])
            Set(key, null);
        foreach (var (token, verdict) in changes)
            Set(token.Key, verdict);
        memory.Put(VersionKey, Version = version);
        return ListUpdate.Accepted;
    }

    private void Set(string key, Verdict? verdict)
    {
        memory.Put(Prefix + key, verdict);
        if (verdict is null)
            entries.Remove(key);
        else
            entries[key] = verdict;
    }
}

/// <summary>Named as in both versions.</summary>
internal enum ListUpdate
{
    Accepted,
    Failed,
    VersionMismatch,
}
