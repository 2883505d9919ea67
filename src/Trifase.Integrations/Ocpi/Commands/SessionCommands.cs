using Microsoft.EntityFrameworkCore;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Charging;
using Trifase.Core.Chores;
using Trifase.Core.Commands;
using Trifase.Core.Drivers;
using Trifase.Core.Reservations;
using Trifase.Core.Roaming;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Ocpi;

/// <summary>A partner starts a session, and stops, unlocks or steers one of its own.</summary>
internal sealed class SessionCommands(ChoreServices services, StationCommands commands, SessionCharging charging)
{
    /// <summary>OCPI has a token in a command count as authorised for so long.</summary>
    private static readonly TimeSpan PassLife = TimeSpan.FromMinutes(15);

    public async Task<CommandPlan> PlanAsync(OcpiCall call, StartSession start)
    {
        await using var db = services.Database.Open(call.Partner.OperatorId);
        CommandTargets.RequireOwn(call, start.Token);
        var candidates = new List<(Spot Spot, RoamingPass Pass, CommandOutcome? Obstacle)>();
        foreach (var spot in await CommandTargets.SpotsAsync(db, start.LocationId, start.EvseUid))
        {
            if (start is { EvseUid: not null, ConnectorId: { } plug }
                && !spot.Station.Connectors.Exists(one => one.Evse == spot.Evse && $"{one.Number}" == plug))
                throw new OcpiException(OcpiException.UnknownLocation, "There is no such connector.");
            var fresh = await CommandTargets.PassAsync(db, call, start.Token, start.AuthorizationReference, spot, services.Now);
            candidates.Add((spot, fresh, await ObstacleAsync(db, spot, fresh)));
        }

        // Without an EVSE named, the one that is held for the driver or has a vehicle waiting is meant.
        var (chosen, pass, obstacle) = candidates.MinBy(one => (one.Obstacle is not null, one.Obstacle == CommandOutcome.EvseInoperative,
            one.Spot.Station.Foremost(
                one.Spot.Evse)?.Status switch
            { ConnectorStatus.Reserved => 0, ConnectorStatus.Available => 2, _ => 1 }));
        var caller = call.Caller;
        return CommandPlan.Doing(async _ => obstacle ?? await StartAsync(caller, chosen, pass));
    }

    public async Task<CommandPlan> PlanAsync(OcpiCall call, StopSession stop)
    {
        await using var db = services.Database.Open(call.Partner.OperatorId);
        return await CommandTargets.SessionAsync(db, call.Partner.Id, stop.SessionId) switch
        {
            null => new(CommandReply.UnknownSession),
            { HasStop: true } => CommandPlan.Refusing("The session has ended."),
            var session => CommandPlan.Doing(async _ =>
                CommandTargets.OutcomeOf(await commands.StopAsync(call.Caller, session.StationId, new(Documents.IdOf(session.Key))))),
        };
    }

    /// <summary>Unlocking ends a session and frees a cable, so it is refused where either may be a stranger's.</summary>
    public async Task<CommandPlan> PlanAsync(OcpiCall call, UnlockConnector unlock)
    {
        await using var db = services.Database.Open(call.Partner.OperatorId);
        var (key, evse) = OcpiIds.ParseEvse(unlock.EvseUid) ?? default;
        var last = await db.Sessions.Where(row =>
            row.StationKey == key && row.Evse == evse && (row.Verdict == Verdict.Accepted || row.EnergyWh > 0))
            .OrderByDescending(row => row.StartedAt).FirstOrDefaultAsync();
        var isOwn = last?.PartnerId == call.Partner.Id;
        var station = isOwn
            ? await db.Stations.Include(row => row.Connectors).FirstAsync(row => row.Key == key)
            : (await CommandTargets.SpotsAsync(db, unlock.LocationId, unlock.EvseUid))[0].Station;
        var connector = station.Connectors.Find(one => one.Evse == evse && $"{one.Number}" == unlock.ConnectorId);
        return connector is null ? throw new OcpiException(OcpiException.UnknownLocation, "There is no such connector.")
            : last is not null && !isOwn && (last.IsActive || !(connector.FreedAt > last.StartReceivedAt))
                ? CommandPlan.Refusing("The connector is in use by another driver.")
            : CommandPlan.Doing(async _ =>
                CommandTargets.OutcomeOf(await commands.SendAsync(call.Caller, station.Id, new UnlockCommand(evse, connector.Number))));
    }

    /// <summary>A departure and an amount are passed to the site's planning. How it plans is the operator's choice.</summary>
    public async Task<string> PreferAsync(OcpiCall call)
    {
        var wanted = OcpiJson.Checked<ChargingPreferences>(await call.BodyAsync());
        await using var db = services.Database.Open(call.Partner.OperatorId);
        var session = await CommandTargets.SessionAsync(db, call.Partner.Id, call.Route("id"))
            ?? throw OcpiException.NotFound(OcpiException.ClientError, "session");
        if (wanted.ProfileType is not ("REGULAR" or "CHEAP"))
            return "PROFILE_TYPE_NOT_SUPPORTED";
        try
        {
            await charging.ChangeAsync(
                call.Caller, Documents.IdOf(session.Key),
                wishes => wishes with { Departure = wanted.DepartureTime, EnergyWh = wanted.EnergyNeed * 1000 });
            return "ACCEPTED";
        }
        catch (ProblemException problem) when (problem.Problem == Problem.Conflict)
        {
            return "NOT_POSSIBLE";
        }
    }

    private async Task<CommandOutcome?> ObstacleAsync(TrifaseDb db, Spot spot, RoamingPass pass) =>
        !services.Links.IsReachable(spot.Station) || spot.Station.OutOfService(spot.Evse) is not null ? CommandOutcome.EvseInoperative
        : await db.RunningSessions()
            .AnyAsync(row => row.StationKey == spot.Station.Key && row.Evse == spot.Evse && row.Verdict == Verdict.Accepted)
            || await ReservationHolds.KeepOutAsync(db, spot.Station, spot.Evse, pass.TokenId, null, new(null, services.Now))
            ? CommandOutcome.EvseOccupied
        : null;

    private async Task<CommandOutcome> StartAsync(Caller caller, Spot spot, RoamingPass pass)
    {
        var request = new StartRequest(pass.Tag, spot.Evse);
        var result = await commands.SendAsync(caller, spot.Station.Id, Permission.Charge, "start", request, async (db, _) =>
        {
            await GrantAsync(db, pass);
            return new StartTransactionCommand(pass.Tag, pass.TokenType(), null, spot.Evse);
        });
        if (!result.IsPositive)
        {
            await services.Database.WriteAsync(
                caller.OperatorId, db => db.Set<RoamingPass>().Where(row => row.Key == pass.Key).ExecuteDeleteAsync());
        }

        return CommandTargets.OutcomeOf(result);
    }

    /// <summary>A command that is sent again takes the first one's place. A reservation keeps its pass, and so its session's id.</summary>
    private async Task GrantAsync(TrifaseDb db, RoamingPass pass)
    {
        var earlier = await PartnersTokens.UnusedPasses(db, pass.TokenId).AsTracking()
            .Where(row => row.StationKey == pass.StationKey && row.Evse == pass.Evse && row.PartnerId == pass.PartnerId).ToListAsync();
        db.RemoveRange(earlier.Where(row => row.ReservationKey is null));
        if (earlier.Find(row => row.ReservationKey is not null) is { } reserved && reserved.Holder() is var driver)
            reserved.Roamer = Documents.ToStored(driver with { Reference = pass.Holder().Reference ?? driver.Reference });
        else
            db.Add(pass).Entity.Until = services.Now + PassLife;
    }
}
