using System.Globalization;
using Trifase.Core.Commands;
using Trifase.Gateway.Translation;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V21;

namespace Trifase.Gateway.V2x;

/// <summary>The device model seen as keys and values, in the form of <see cref="NamedVariable"/>.</summary>
internal static class Configuration2x
{
    private const string ListLengthKey = "LocalAuthListMaxLength";

    public static async Task<CommandResult> ReadAsync(StationChannel channel, string[] keys)
    {
        var asked = keys.Select(key => (Key: key, Variable: NamedVariable.Parse(key))).ToList();
        GetVariableData[] data =
        [
            .. asked.Select(item => item.Variable).OfType<NamedVariable>().Distinct()
                .Select(variable => new GetVariableData { Component = variable.Component, Variable = variable.Variable }),
        ];
        var results = data.Length == 0
            ? []
            : (await channel.Rpc.CallAsync(new GetVariablesRequest { GetVariableData = data })).GetVariableResult;

        var (settings, unknown) = (new List<Setting>(), new List<string>());
        foreach (var (key, variable) in asked)
        {
            // Rejected is how a write-only variable answers.
            var result = results.FirstOrDefault(result => variable?.Is(result.Component, result.Variable) == true);
            if (result?.AttributeStatus == GetVariableStatus.Accepted || result?.AttributeStatus == GetVariableStatus.Rejected)
                settings.Add(new(key, result.AttributeValue, ReadOnly: null));
            else if (key.Equals(ListLengthKey, StringComparison.OrdinalIgnoreCase) && await ListLengthAsync(channel) is { } length)
                settings.Add(new(key, length.ToString(CultureInfo.InvariantCulture), ReadOnly: true));
            else
                unknown.Add(key);
        }

        return new(CommandResult.Accepted, Configuration: [.. settings], UnknownKeys: [.. unknown]);
    }

    /// <summary>Null if the station does not tell.</summary>
    public static async Task<string?> ValueAsync(StationChannel channel, string key) =>
        (await ReadAsync(channel, [key])).Configuration!.FirstOrDefault()?.Value;

    public static async Task<CommandResult> ReadAllAsync(StationChannel channel, bool isFull)
    {
        var (result, data) = await ReportAsync(channel, async requestId =>
        {
            var response = await channel.Rpc.CallAsync(
                new GetBaseReportRequest
                {
                    RequestId = requestId,
                    ReportBase = isFull ? ReportBase.FullInventory : ReportBase.ConfigurationInventory
                });
            return Commands2x.Result(response.Status, response.StatusInfo);
        });
        return result with { Configuration = [.. data.Select(ToSetting)], UnknownKeys = [] };
    }

    public static async Task<CommandResult> ChangeAsync(IRpcConnection rpc, ChangeConfigurationCommand change)
    {
        var key = NamedVariable.Require(change.Key);
        AttributeType? part = change.Attribute == VariablePart.Actual ? null : new(change.Attribute.ToString());
        var response = await rpc.CallAsync(new SetVariablesRequest
        {
            SetVariableData =
                [new() { Component = key.Component, Variable = key.Variable, AttributeType = part, AttributeValue = change.Value }],
        });
        if (response.SetVariableResult is not [var result, ..])
            throw new CallFailedException(CallFailure.Unreadable, "The answer to SetVariables has no result.");

        // 1.6 has one word for all three, and callers should need only that one.
        return result.AttributeStatus.Text is "UnknownComponent" or "UnknownVariable" or "NotSupportedAttributeType"
            ? new(CommandResult.NotSupported, result.AttributeStatus.Text)
            : Commands2x.Result(result.AttributeStatus, result.AttributeStatusInfo);
    }

    /// <summary>Here it is no value but a variable's limit, which only a report tells. Null if the station makes none.</summary>
    private static async Task<long?> ListLengthAsync(StationChannel channel)
    {
        var entries = NamedVariable.Require("LocalAuthListCtrlr.Entries");
        try
        {
            var (_, data) = await ReportAsync(channel, async requestId => (await channel.Rpc.CallAsync(new GetReportRequest
            {
                RequestId = requestId,
                ComponentVariable = [new() { Component = entries.Component, Variable = entries.Variable }],
            })).Status.ToResult());
            return data.Find(one => entries.Is(one.Component, one.Variable))?.VariableCharacteristics?.MaxLimit is { } most
                ? (long)Math.Clamp(most, 0, int.MaxValue)
                : null;
        }
        catch (CallFailedException failed) when (failed.Failure != CallFailure.Closed)
        {
            return null;
        }
    }

    private static async Task<(CommandResult, List<ReportData>)> ReportAsync(StationChannel channel, Func<int, Task<CommandResult>> ask)
    {
        var (result, parts) = await channel.Reports.GatherAsync<NotifyReportRequest>(ask, part => (part.SeqNo, part.Tbc));
        return (result, [.. parts.SelectMany(part => part.ReportData ?? [])]);
    }

    private static Setting ToSetting(ReportData data)
    {
        VariableAttribute? Part(AttributeType type) =>
            data.VariableAttribute.FirstOrDefault(one => (one.Type ?? AttributeType.Actual) == type);

        var (actual, facts) = (Part(AttributeType.Actual), data.VariableCharacteristics);
        return new(
            new NamedVariable(data.Component, data.Variable).Key, actual?.Value, actual?.Mutability == Mutability.ReadOnly,
            new(facts?.DataType.Text.OrNull(), facts?.Unit, facts?.MinLimit, facts?.MaxLimit, facts?.ValuesList,
                facts?.SupportsMonitoring ?? false,
                Part(AttributeType.Target)?.Value, Part(AttributeType.MinSet)?.Value, Part(AttributeType.MaxSet)?.Value));
    }
}
