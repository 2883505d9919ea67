using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Charging;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Reservations;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Core.Commands;

/// <summary>Sends commands to stations and waits for their answers. Each is in the audit log before it leaves.</summary>
public sealed class StationCommands(
    Database database, StationLinks links, TokenAuthority tokens, SecurityRatchet ratchet, PrepaidCredit credit, Telemetry telemetry,
    TimeProvider time)
{
    public Task<CommandResult> StartAsync(Caller caller, string stationId, StartRequest request) =>
        SendAsync(caller, stationId, Permission.Charge, "start", request, async (db, station) =>
        {
            var id = Token.IdOf(Check.RequiredText(request.Token, "token", 255));
            var token = await db.Tokens.FirstOrDefaultAsync(row => row.Id == id);
            if (caller.DriverId is not null && token?.DriverId != caller.DriverId)
                throw ProblemException.NotFound(TokenCatalog.Kind, request.Token);

            // A station may start without asking us, and would deliver energy until its start was refused.
            var judged = await tokens.JudgeAsync(station, id, time.Now());
            if (caller.DriverId is not null && !judged.IsAccepted)
                throw new ProblemException(Problem.Forbidden, $"The token cannot charge here: {Documents.NameOf(judged.Verdict)}.");
            if (!await credit.AllowsStartAsync(station, judged))
                throw ProblemException.Conflict("The balance does not reach for a session. Top it up first.");

            var driver = token?.DriverId is { } driverId ? await db.Drivers.FirstOrDefaultAsync(row => row.Id == driverId) : null;
            var (groupId, evse) = (token?.GroupId ?? driver?.GroupId, Check.Range(request.Evse, "evse", 1, int.MaxValue));
            return await ReservationHolds.KeepOutAsync(db, station, evse, id, groupId, new(null, time.Now()))
                ? throw ProblemException.Conflict("The outlet is reserved for somebody else.")
                : new StartTransactionCommand(token?.Uid ?? request.Token, token?.Type ?? TokenType.App, groupId, evse);
        });

    public Task<CommandResult> StopAsync(Caller caller, string stationId, StopRequest request) =>
        SendAsync(caller, stationId, Permission.Charge, "stop", request, async (db, station) =>
        {
            var session = request switch
            {
                { Session: { } id } => await SessionLog.FindAsync(db, caller, id),
                { Evse: { } evse } => await SessionLog.Visible(db, caller)
                    .FirstOrDefaultAsync(row => row.StationKey == station.Key && row.Evse == evse && row.EndedAt == null)
                    ?? throw ProblemException.Conflict($"EVSE {evse} has no active session."),
                _ => throw ProblemException.Invalid("Give the session to stop, or its evse."),
            };

            if (session.IsBus)
            {
                await db.Sessions.Where(row => row.Key == session.Key)
                    .ExecuteUpdateAsync(set => set.SetProperty(row => row.StopSentAt, time.Now()));
            }

            // A session that we ended provisionally may still be running at the station.
            return session.StationKey != station.Key
                ? throw ProblemException.NotFound($"session of '{stationId}' with the id", request.Session!)
                : session.HasStop ? throw ProblemException.Conflict("The station has stopped this session already.")
                : new StopTransactionCommand(session.TransactionId);
        });

    public async Task<CommandResult> SendAsync(Caller caller, string stationId, DirectCommand command)
    {
        (Station? Station, string? PasswordHash) expected = default;
        var result = await SendAsync(caller, stationId, Permission.Command, VerbOf(command.GetType()), command, async (db, station) =>
        {
            command.Validate();
            expected = (station, await SecurityRatchet.AnticipateAsync(db, station, command));
            return command;
        });
        if (!result.IsPositive && expected is ({ } told, { } declined))
            await ratchet.ForgetPasswordAsync(told, declined);
        return result;
    }

    /// <summary>The answer may name a person, so it is for those who may see drivers, and is not kept.</summary>
    public Task<CommandResult> AskAboutCustomerAsync(Caller caller, string stationId, CustomerRequest request) =>
        SendAsync(caller, stationId, Permission.Manage, "customerInformation", request with { Customer = null }, async (db, _) =>
        {
            var (uid, customer) = (Check.Text(request.Token, "token", 255), Check.Text(request.Customer, "customer", 64));
            if (uid is null == customer is null)
                throw ProblemException.Invalid("Give either token or customer.");

            var id = Token.IdOf(uid ?? "");
            var token = await db.Tokens.FirstOrDefaultAsync(row => row.Id == id);
            return new CustomerCommand(token?.Uid ?? uid, token?.Type ?? TokenType.Rfid, customer, request.Clear);
        });

    /// <summary>Returns the payload of the station's answer.</summary>
    public async Task<string> CallAsync(Caller caller, string stationId, string action, JsonElement payload)
    {
        var command = new RawCommand(Check.RequiredText(action, "The action", 100), payload.GetRawText());
        var result = await SendAsync(caller, stationId, Permission.Command, "call", new { action, payload }, (_, station) =>
            station.IsManaged && ForeignProfiles.WouldInterfere(action, payload)
                ? throw ForeignProfiles.Refusal(station)
                : Task.FromResult<StationCommand>(command));
        return result.RawPayload!;
    }

    public static string VerbOf(Type command) => JsonNamingPolicy.CamelCase.ConvertName(command.Name[..^"Command".Length]);

    private static JsonElement WithoutSecrets(object document) =>
        Documents.ParseLeniently(Redaction.WithoutSecrets(AuditEntry.Serialize(document)!));

    internal async Task<CommandResult> SendAsync(
        Caller caller, string stationId, Permission needed, string verb, object request,
        Func<TrifaseDb, Station, Task<StationCommand>> prepare)
    {
        var (link, command, entry) = await database.ChangeAsync(caller, needed, async change =>
        {
            var station = await change.Db.Stations.Include(row => row.Connectors).GetAsync(caller, stationId);
            var prepared = await prepare(change.Db, station);
            RequireReachable(station, prepared);
            return (station.Link!, prepared, change.Record(Station.Kind, stationId, WithoutSecrets(request), null, verb));
        });

        try
        {
            var result = await links.SendAsync(link, command);
            await RecordOutcomeAsync(
                entry, "answered", result.RawPayload is { } raw
                    ? Documents.ParseLeniently(raw)
                    : result with { Configuration = null, Information = null });
            return result;
        }
        catch (ProblemException problem)
        {
            await RecordOutcomeAsync(entry, Documents.NameOf(problem.Problem), new { Error = problem.Message });
            throw;
        }
    }

    private void RequireReachable(Station station, StationCommand command)
    {
        if (!links.IsLive(station.Link))
            throw new ProblemException(Problem.StationOffline, $"The station '{station.Id}' is offline.");

        var startsOrStops = command is StartTransactionCommand or StopTransactionCommand
            or RawCommand { Action: "RemoteStartTransaction" or "RemoteStopTransaction" }
            or RawCommand { Action: "RequestStartTransaction" or "RequestStopTransaction" };
        if (station.Standing == Registration.Rejected || (station.Standing == Registration.Pending && startsOrStops))
            throw new ProblemException(Problem.StationNotAccepted, $"The station '{station.Id}' is {Documents.NameOf(station.Standing)}.");
    }

    private async Task RecordOutcomeAsync(AuditEntry entry, string outcome, object answer)
    {
        telemetry.Commands.Add(1, new("command", entry.Verb), new("outcome", outcome));
        var after = WithoutSecrets(answer).GetRawText();
        try
        {
            await database.WriteAsync(entry.OperatorId, db =>
                db.AuditEntries.Where(row => row.Key == entry.Key).ExecuteUpdateAsync(set => set.SetProperty(row => row.After, after)));
        }
        catch (Exception error) when (Database.IsFailure(error))
        {
            // The station has acted, and the caller needs its answer more than the log does. The entry shows no outcome.
            telemetry.CommitFailures.Add(1);
        }
    }
}
