using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Charging;
using Trifase.Core.Commands;
using Trifase.Core.Connections;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Mqtt;

/// <summary>What a control room may ask through its broker. It passes the same checks as the API's requests.</summary>
internal sealed class BrokerCommands(Database database, SessionCharging charging, SiteLoads loads)
{
    private enum Order
    {
        Pause,
        Resume,
        Limit,
    }

    /// <summary>Gives what is to be answered, if anything. A reading is answered only when it is refused.</summary>
    /// <param name="levels">Of the topic, after the prefix.</param>
    public async Task<Result?> ObeyAsync(Connection broker, string[] levels, string payload)
    {
        var (settings, id) = (broker.Read<BrokerInput>(), (JsonNode?)null);
        var caller = new Caller($"broker/{broker.Id}", broker.Name ?? broker.Id, Role.Operator, broker.OperatorId);
        try
        {
            var document = InputReader.Parse(payload, "The message");
            id = document["id"]?.DeepClone();
            document.Remove("id");
            switch (levels)
            {
                case ["stations", var station, var evse, "command"] when settings.AllowCommands:
                    await SteerAsync(caller, Check.Id(station, "station", Station.MaxIdLength), evse, InputReader.Read<Command>(document));
                    return new(id, CommandResult.Accepted);
                case ["sites", var site, "building"] when settings.AllowReadings:
                    await loads.ReadBuildingAsync(caller, Check.Id(site, "site"), InputReader.Read<BuildingReading>(document));
                    return null;
                default:
                    return null;
            }
        }
        catch (Exception error) when (error is ProblemException or TimeoutException || Database.IsFailure(error))
        {
            return new(id, CommandResult.Rejected,
                error is ProblemException { Problem: not Problem.StorageUnavailable } ? error.Message : "Try again shortly.");
        }
    }

    private async Task SteerAsync(Caller caller, string stationId, string evse, Command command)
    {
        if (command is { Action: not Order.Limit } and not { MaxKw: null, MaxAmps: null })
            throw ProblemException.Invalid("maxKw and maxAmps go with the action limit.");

        await using var db = database.Open(caller.OperatorId);
        var (key, number) = ((await db.Stations.GetAsync(caller, stationId)).Key, Documents.KeyOf(evse));
        var session = await db.Sessions.FirstOrDefaultAsync(row => row.StationKey == key && row.Evse == number && row.EndedAt == null)
            ?? throw ProblemException.Conflict($"EVSE {evse} has no active session.");
        await charging.ChangeAsync(caller, Documents.IdOf(session.Key), wishes => command.Action == Order.Limit
            ? wishes with { MaxKw = command.MaxKw, MaxAmps = command.MaxAmps }
            : wishes with { Paused = command.Action == Order.Pause });
    }

    /// <param name="Id">The command's own, if it had one.</param>
    public sealed record Result(JsonNode? Id, string Status, string? Detail = null);

    /// <param name="MaxKw">A limit with neither lifts both.</param>
    private sealed record Command(Order Action, double? MaxKw = null, double? MaxAmps = null);
}
