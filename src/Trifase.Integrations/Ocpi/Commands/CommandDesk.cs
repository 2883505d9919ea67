using Microsoft.EntityFrameworkCore;
using Trifase.Core;
using Trifase.Core.Callbacks;
using Trifase.Core.Chores;
using Trifase.Core.Connections;
using Trifase.Core.Outbox;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Ocpi;

/// <summary>A partner's command once it is checked: what it is answered at once, and the work that is still to be done.</summary>
internal sealed record CommandPlan(CommandReply Reply, string? Reason = null, Func<CancellationToken, Task<CommandOutcome>>? Work = null)
{
    public static CommandPlan Doing(Func<CancellationToken, Task<CommandOutcome>> work) => new(CommandReply.Accepted, Work: work);

    public static CommandPlan Refusing(string reason) => new(CommandReply.Rejected, reason);
}

/// <summary>A command's later result. The names of its properties are a stored format.</summary>
internal sealed record CommandNotice(string Url, CommandOutcome Result)
{
    public static Delivery For(Connection partner, string command, string url, CommandOutcome result, DateTimeOffset now) =>
        Delivery.Of(
            partner, $"command/{Fingerprint.Of($"{url}"):x}", $"{command} result", Documents.ToStored(new CommandNotice(url, result)), now);
}

/// <summary>Answers a command at once, has it carried out, and sends its result through the outbox.</summary>
internal sealed class CommandDesk(
    ChoreServices services, CallbackClient callbacks, SessionCommands sessions, ReservationCommands reservations)
{
    private static readonly TimeSpan Slack = TimeSpan.FromSeconds(10);

    private readonly Errands errands = new(services.Logger);

    public async Task<CommandResponse> TakeAsync(OcpiCall call)
    {
        var (body, command) = (await call.BodyAsync(), call.Route("command").ToUpperInvariant());
        var url = callbacks.RequireAllowed(
            Check.WebAddress(Check.RequiredText(OcpiJson.Checked<AnyCommand>(body).ResponseUrl, "response_url", 1000), "response_url")!,
            "response_url");
        var plan = errands.Room == 0 ? CommandPlan.Refusing("Too many commands are under way.") : command switch
        {
            "START_SESSION" => await sessions.PlanAsync(call, OcpiJson.Checked<StartSession>(body)),
            "STOP_SESSION" => await sessions.PlanAsync(call, OcpiJson.Checked<StopSession>(body)),
            "UNLOCK_CONNECTOR" => await sessions.PlanAsync(call, OcpiJson.Checked<UnlockConnector>(body)),
            "RESERVE_NOW" => await reservations.PlanAsync(call, OcpiJson.Checked<ReserveNow>(body), url),
            "CANCEL_RESERVATION" => await reservations.PlanAsync(call, OcpiJson.Checked<CancelReservation>(body)),
            _ => new(CommandReply.NotSupported),
        };
        var patience = services.Options.CommandTimeout + Slack;
        if (plan.Work is { } work)
        {
            // Should the server stop before the result is known, this is the one that the partner gets.
            var notice = CommandNotice.For(call.Partner, command, url, CommandOutcome.Timeout, services.Now);
            notice.DueAt = services.Now + patience + Slack / 2;
            await services.Database.WriteAsync(call.Partner.OperatorId, db => Task.FromResult(db.Add(notice)));
            call.Http.Response.OnCompleted(() =>
            {
                errands.Start(notice.Key, () => FinishAsync(notice, url, work, patience), CancellationToken.None);
                return Task.CompletedTask;
            });
        }

        return new(plan.Reply, (int)(patience + Slack).TotalSeconds, plan.Reason is null ? null : [new("en", plan.Reason)]);
    }

    private async Task FinishAsync(Delivery notice, string url, Func<CancellationToken, Task<CommandOutcome>> work, TimeSpan patience)
    {
        using var deadline = new CancellationTokenSource(patience, services.Time);
        CommandOutcome outcome;
        try
        {
            outcome = await work(deadline.Token);
        }
        catch (ProblemException problem)
        {
            outcome = problem.Problem switch
            {
                Problem.StationOffline or Problem.StationNotAccepted => CommandOutcome.EvseInoperative,
                Problem.StationSilent => CommandOutcome.Timeout,
                Problem.Conflict or Problem.InvalidInput or Problem.NotFound => CommandOutcome.Rejected,
                _ => CommandOutcome.Failed,
            };
        }

        var payload = Documents.ToStored(new CommandNotice(url, outcome));
        await services.Database.WriteAsync(
            notice.OperatorId, db => db.Set<Delivery>().Where(row => row.Key == notice.Key && row.Attempts == 0)
            .ExecuteUpdateAsync(set => set.SetProperty(row => row.Payload, payload).SetProperty(row => row.DueAt, services.Now)));
    }
}
