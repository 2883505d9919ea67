using Trifase.Ocpp.Rpc;

namespace Trifase.ChargePoint.Link;

/// <summary>
/// The charger's calls, and what follows from their answers. Each is prepared under the loop's lock and run outside it, and throws
/// <see cref="CallFailedException"/> only if no answer came at all.
/// </summary>
internal sealed class Exchanges(Controller charger, RpcConnection rpc)
{
    /// <summary>A notice that costs the link this often is given up: some servers never answer what they do not know.</summary>
    private const int NoticeAttempts = 3;

    private volatile Awaited? awaited;

    /// <summary>
    /// Completes once every answer that has come so far has had its turn. A command may follow its cause at once, such as a profile
    /// for the transaction id that was just given.
    /// </summary>
    public Task AnswersTaken => awaited is { } call && rpc.Answers > call.AnswersBefore ? call.Taken.Task : Task.CompletedTask;

    private IProtocol Protocol => charger.Protocol;

    private ServerLink Link => charger.Link;

    public Func<Task> Boot()
    {
        var (cause, sentAt) = (Link.Registration.Cause, Link.Elapsed);
        return () => CallAsync(() => Protocol.BootAsync(rpc, charger.Nameplate, cause), Link.Registration.Fail, answer =>
        {
            FollowClock(answer.Time, sentAt);
            Link.Registration.Take(answer);
        });
    }

    public Func<Task> Send(SessionMessage message)
    {
        var number = charger.Queue.NumberOf(message.SessionId);
        return () => CallAsync(
            () => Protocol.SendAsync(rpc, message, number), Link.Delivery.Fail, answer => Link.Delivery.Acknowledge(message, answer));
    }

    public Func<Task> Send(Notices.Entry entry)
    {
        var sentAt = Link.Elapsed;
        void GiveUp(string reason)
        {
            charger.Note(ChargerEventKind.Problem, reason);
            Link.AwaitsHeartbeatReply = false;
            charger.Notices.Finish(entry);
        }

        if (entry.Notice is HeartbeatNotice)
            (Link.LastHeartbeatAt, Link.AwaitsHeartbeatReply) = (sentAt, true);
        return entry.Notice switch
        {
            _ when entry.Attempts++ == NoticeAttempts => () => Task.Run(() => charger.Loop.Run(() => GiveUp("A notice got no answer."))),
            AuthorizeNotice check => () =>
                CallAsync(() => Protocol.AuthorizeAsync(rpc, check.Token), GiveUp, verdict => charger.Notices.Finish(entry, verdict)),
            HeartbeatNotice => () => CallAsync(() => Protocol.HeartbeatAsync(rpc), GiveUp, time =>
            {
                FollowClock(time, sentAt);
                charger.Notices.Finish(entry);
            }),
            _ => () => TellAsync(entry, GiveUp),
        };
    }

    /// <summary>An error from the server, an unreadable answer, or a message of ours that breaks the schema.</summary>
    private static bool IsRefusal(Exception error) =>
        error is RpcException or CallFailedException { Failure: CallFailure.Refused or CallFailure.Unreadable };

    private void FollowClock(DateTimeOffset? serverTime, TimeSpan sentAt)
    {
        var before = charger.Clock.Now;
        (Link.LastHeartbeatAt, Link.AwaitsHeartbeatReply) = (sentAt, false);
        if (serverTime is { Year: >= 1970 and < 9000 } time && charger.Clock.Follow(time, Link.Elapsed - sentAt))
            charger.Note(ChargerEventKind.Link, $"The clock was set by {(time - before).TotalSeconds:+0;-0} s");
    }

    private async Task TellAsync(Notices.Entry entry, Action<string> onRefusal)
    {
        try
        {
            await Protocol.SendAsync(rpc, entry.Notice, charger.Nameplate);
            charger.Loop.Run(() => charger.Notices.Finish(entry));
        }
        catch (Exception error) when (IsRefusal(error))
        {
            charger.Loop.Run(() => onRefusal(error.Message));
        }
    }

    private async Task CallAsync<T>(Func<Task<T>> call, Action<string> onRefusal, Action<T> onAnswer)
    {
        var mine = awaited = new(rpc.Answers, new(TaskCreationOptions.RunContinuationsAsynchronously));
        try
        {
            var answer = await call();
            charger.Loop.Run(() => onAnswer(answer));
        }
        catch (Exception error) when (IsRefusal(error))
        {
            charger.Loop.Run(() => onRefusal($"{error.Message.TrimEnd('.')}."));
        }
        finally
        {
            mine.Taken.SetResult();
        }
    }

    private sealed record Awaited(long AnswersBefore, TaskCompletionSource Taken);
}
