using Trifase.Ocpp.Rpc;

namespace Trifase.ChargePoint.Link;

/// <summary>A message that is not part of a session's record. It waits out a lost link, but not a restart.</summary>
internal abstract record Notice
{
    /// <summary>The server has asked for it, so it may leave while the boot is pending.</summary>
    public bool IsAskedFor { get; init; }

    /// <summary>Runs in a turn once the server has it, or it has been given up.</summary>
    public Action? WhenDone { get; init; }
}

/// <param name="IsRepeat">It goes out even if the server knows it already.</param>
internal sealed record StatusNotice(int Evse, Condition Condition, DateTimeOffset At, bool IsRepeat = false) : Notice
{
    /// <summary>The server had it before the last boot. It only reminds the protocol of what there is to clear.</summary>
    public bool IsKnown { get; init; }
}

internal sealed record HeartbeatNotice : Notice;

/// <param name="Then">Runs in a turn; with null if the server gave no verdict.</param>
internal sealed record AuthorizeNotice(Token Token, Action<Verdict?> Then) : Notice;

internal sealed record MeterNotice(int Evse, long? SessionNumber, IReadOnlyList<Reading> Readings) : Notice;

internal sealed record ReservationEndNotice(int Id, bool HasExpired) : Notice;

internal sealed record FirmwareNotice(FirmwareStep Step, int? RequestId) : Notice;

internal sealed record UploadNotice(UploadStep Step, int? RequestId) : Notice;

/// <summary>One that only a single version has, and that is put into words already.</summary>
internal sealed record CallNotice(Func<RpcConnection, Task> Send) : Notice;

/// <summary>The notices that wait, each with its place among the sessions' messages.</summary>
internal sealed class Notices(SessionQueue sessions)
{
    /// <summary>Past this, the oldest statuses give way: a fault may come and go for weeks while the link is down.</summary>
    private const int MostStatuses = 200;

    private readonly List<Entry> waiting = [];

    public bool IsEmpty => waiting.Count == 0;

    public void Add(Notice notice)
    {
        if (notice is StatusNotice && waiting.Count(entry => entry.Notice is StatusNotice) >= MostStatuses)
            waiting.RemoveAt(waiting.FindIndex(entry => entry.Notice is StatusNotice));
        waiting.Add(new(notice, sessions.LastKey));
    }

    public void AddAskedFor(IEnumerable<Notice> notices)
    {
        foreach (var notice in notices)
            Add(notice with { IsAskedFor = true });
    }

    public Entry? FirstAskedFor() => waiting.Find(entry => entry.Notice.IsAskedFor);

    /// <summary>
    /// The first, unless an older message of a session is ready to leave. A driver or the server that waits for one does not wait
    /// for a backlog.
    /// </summary>
    public Entry? FirstAheadOf(long? sessionKey) =>
        waiting is [var first, ..]
        && (!(sessionKey <= first.AfterKey) || waiting.Exists(entry => entry.Notice is AuthorizeNotice or { IsAskedFor: true }))
            ? first
            : null;

    public void Drop(Func<Notice, bool> matches) => waiting.RemoveAll(entry => matches(entry.Notice));

    /// <param name="verdict">For a token's check, if the server gave one.</param>
    public void Finish(Entry entry, Verdict? verdict = null)
    {
        if (!waiting.Remove(entry))
            return;
        (entry.Notice as AuthorizeNotice)?.Then(verdict);
        entry.Notice.WhenDone?.Invoke();
    }

    /// <summary>Nobody at the reader can wait for the link to return, and what the server asked for would be stale by then.</summary>
    public void FinishUrgent()
    {
        foreach (var entry in waiting.FindAll(entry => entry.Notice is AuthorizeNotice or { IsAskedFor: true }))
            Finish(entry);
    }

    internal sealed class Entry(Notice notice, long afterKey)
    {
        public Notice Notice => notice;

        public long AfterKey => afterKey;

        public int Attempts { get; set; }
    }
}
