using Trifase.Core.Storage;

namespace Trifase.Core.Access;

/// <summary>A transaction that somebody asked for, and its entries in the audit log.</summary>
internal sealed class Change(TrifaseDb db, Caller caller, DateTimeOffset now)
{
    public TrifaseDb Db { get; } = db;

    public Caller Caller { get; } = caller;

    public DateTimeOffset Now { get; } = now;

    public bool IsRecorded { get; private set; }

    /// <summary>Those that it has created in passing, which no query finds yet.</summary>
    public HashSet<string> NewGroups { get; } = [];

    /// <summary>Of the objects that it has created, changed or deleted. A command edits nothing.</summary>
    public HashSet<string> EditedKinds { get; } = [];

    /// <summary>What follows once it is committed, in order: telling the grains whose rows have changed.</summary>
    public List<Func<Task>> Afterwards { get; } = [];

    /// <param name="verb">By default <c>create</c>, <c>update</c> or <c>delete</c>, as the two states imply.</param>
    public AuditEntry Record(string kind, string id, object? before, object? after, string? verb = null)
    {
        IsRecorded = true;
        verb ??= before is null ? "create" : after is null ? "delete" : "update";
        if (verb is "create" or "update" or "delete" or "erase")
            EditedKinds.Add(kind);
        return Db.Add(AuditEntry.Of(Caller, Now, kind, id, verb, before, after)).Entity;
    }
}
