using System.Text.Json;
using Trifase.Ocpp.Rpc;

namespace Trifase.Acceptance.Trials;

/// <summary>Puts back what a test has changed, however it has ended.</summary>
/// <param name="trial">Its own, since the test's may have been cancelled.</param>
internal sealed class Restoration(Sitting sitting, Trial trial)
{
    private TestServer Server => sitting.Server;

    public async Task AfterAsync(Trial ended)
    {
        Server.ComeBack();
        Server.Files.Close();
        (Server.Answers.BootInterval, Server.Answers.ClockShift, Server.Answers.ExpectsAnyTag) = (sitting.Heartbeat, TimeSpan.Zero, false);
        foreach (var session in trial.Connectors.OpenSessions(ended.Begin))
            await trial.UndoWithAsync(new RemoteStopTransactionRequest { TransactionId = session.Id });
        foreach (var instruction in ended.Person.Owed)
            await trial.Person.TryAskAsync(instruction);

        if (sitting.Run.ToRestore.Count > 0 && Server.Link is null)
            await trial.Link.ReturnAsync(trial.Begin, sitting.Pace.Return);

        foreach (var session in trial.Connectors.OpenSessions(ended.Begin))
            await EndAsync(session);
        Server.Answers.RefuseAll();
        await UndoAsync();
    }

    /// <summary>The last change first. One that gets no answer stays for later.</summary>
    public async Task UndoAsync()
    {
        var needsReboot = false;
        while (sitting.Run.ToRestore is [.., var undo])
        {
            var status = IsSessionOver(undo) ? null : await SendAsync(undo.Action, undo.Payload);
            if (status != "Accepted" && undo.Otherwise is { } otherwise)
                status = await SendAsync(undo.Action, otherwise);
            needsReboot |= status == "RebootRequired";
            var left = status is "Accepted" or "Scheduled" or "RebootRequired" ? null : undo.IfRefused;
            await sitting.ChangeAsync(run => run with { ToRestore = [.. run.ToRestore.SkipLast(1)] });
            await LeaveAsync(left);
        }

        if (needsReboot)
            await trial.Link.RebootAsync(ResetType.Soft);
    }

    private async Task EndAsync(Session session)
    {
        bool IsOver() => session.StopIn(trial) is not null;
        var answer = await trial.TryCallAsync(new RemoteStopTransactionRequest { TransactionId = session.Id });
        if (answer?.Status == RemoteStartStopStatus.Accepted && await trial.UntilAsync(IsOver, sitting.Pace.Reaction))
            return;
        if (trial.IsAttended && !IsOver())
            await trial.Person.TryAskAsync(Driver.Unplugging(session.Connector), IsOver);
        if (!await trial.UntilAsync(IsOver, sitting.Pace.Quiet))
            await LeaveAsync($"A session may still be running on connector {session.Connector}.");
    }

    private bool IsSessionOver(Undo undo) => undo.Action == "RemoteStopTransaction"
        && trial.Heard<StopTransactionRequest>(0)
            .Exists(stop => stop.Message.TransactionId == undo.Payload.GetProperty("transactionId").GetInt64());

    private Task LeaveAsync(string? left) =>
        left is null ? Task.CompletedTask : sitting.ChangeAsync(run => run with { LeftChanged = [.. run.LeftChanged.Union([left])] });

    /// <summary>The answer's status; null for an error.</summary>
    private async Task<string?> SendAsync(string action, JsonElement payload)
    {
        try
        {
            var rpc = Server.Link?.Rpc ?? throw TestEnded.Skip("The charger has gone, and has not come back.");
            var answer = JsonElement.Parse((await rpc.CallAsync(action, JsonSerializer.SerializeToUtf8Bytes(payload), trial.Stop)).Span);
            return answer.ValueKind == JsonValueKind.Object && answer.TryGetProperty("status", out var status) ? $"{status}" : null;
        }
        catch (Exception error) when (error is JsonException or RpcException
            or CallFailedException { Failure: CallFailure.Refused or CallFailure.Unreadable })
        {
            return null;
        }
        catch (CallFailedException error)
        {
            throw TestEnded.Skip(error.Message);
        }
    }
}
