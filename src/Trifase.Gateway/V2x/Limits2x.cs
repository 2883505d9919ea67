using Trifase.Core.Commands;
using Trifase.Core.Sessions;
using Trifase.Gateway.Translation;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V21;

namespace Trifase.Gateway.V2x;

/// <summary>OCPP 2.1's transaction limits (E16).</summary>
internal static class Limits2x
{
    public static async Task<CommandResult> SupportedAsync(StationChannel channel)
    {
        var names = (await Configuration2x.ValueAsync(channel, "TxCtrlr.SupportedLimits") ?? "").ToLowerInvariant();
        return new(CommandResult.Accepted, Number: (int)names.Split(',', StringSplitOptions.TrimEntries).Aggregate(
            LimitKinds.None, (all, name) => all | name switch
            {
                "maxenergy" => LimitKinds.Energy,
                "maxtime" => LimitKinds.Time,
                "maxsoc" => LimitKinds.StateOfCharge,
                "maxcost" => LimitKinds.Cost,
                _ => LimitKinds.None,
            }));
    }

    public static async Task<CommandResult> PromptAsync(IRpcConnection rpc, PromptSessionCommand prompt) =>
        (await rpc.CallAsync(new TriggerMessageRequest
        {
            RequestedMessage = MessageTrigger.TransactionEvent,
            Evse = prompt.Evse is { } id ? new() { Id = id } : null,
        })).Status.ToResult();

    public static SessionLimits? ToLimits(TransactionLimit? limit) =>
        limit is null ? null : new((double?)limit.MaxEnergy, limit.MaxTime, limit.MaxSoC, (double?)limit.MaxCost);

    public static TransactionLimit? ToWire(SessionLimits? limits) => limits is null ? null : new()
    {
        MaxEnergy = (decimal?)limits.EnergyWh,
        MaxTime = limits.Seconds,
        MaxSoC = limits.StateOfCharge,
        MaxCost = (decimal?)limits.Cost,
    };
}
