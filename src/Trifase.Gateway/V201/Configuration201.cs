using System.Globalization;
using Trifase.Core;
using Trifase.Core.Commands;
using Trifase.Gateway.Translation;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V201;

namespace Trifase.Gateway.V201;

/// <summary>The device model seen as keys and values, in the form of <see cref="VariableKey"/>.</summary>
internal static class Configuration201
{
    private const int MostSettings = 20_000;
    private const string ListLengthKey = "LocalAuthListMaxLength";

    public static async Task<CommandResult> ReadAsync(StationChannel channel, string[] keys)
    {
        var asked = keys.Select(key => (Key: key, Variable: VariableKey.Parse(key))).ToList();
        GetVariableData[] data =
        [
            .. asked.Select(item => item.Variable).OfType<VariableKey>().Distinct()
                .Select(variable => new GetVariableData { Component = variable.Component, Variable = variable.Variable }),
        ];
        var results = data.Length == 0
            ? []
            : (await channel.Rpc.CallAsync(new GetVariablesRequest { GetVariableData = data })).GetVariableResult;

        var (settings, unknown) = (new List<Setting>(), new List<string>());
        foreach (var (key, variable) in asked)
        {
            // Rejected is how a write-only variable answers.
            var result = results.FirstOrDefault(result => variable?.Matches(new(result.Component, result.Variable)) == true);
            if (result?.AttributeStatus == GetVariableStatus.Accepted || result?.AttributeStatus == GetVariableStatus.Rejected)
                settings.Add(new(key, result.AttributeValue, ReadOnly: null));
            else if (key.Equals(ListLengthKey, StringComparison.OrdinalIgnoreCase) && await ListLengthAsync(channel) is { } length)
                settings.Add(new(key, length.ToString(CultureInfo.InvariantCulture), ReadOnly: true));
            else
                unknown.Add(key);
        }

        return new(CommandResult.Accepted, Configuration: [.. settings], UnknownKeys: [.. unknown]);
    }

    public static async Task<CommandResult> ReadAllAsync(StationChannel channel)
    {
        var (result, data) = await ReportAsync(channel, async requestId =>
        {
            var response = await channel.Rpc.CallAsync(
                new GetBaseReportRequest { RequestId = requestId, ReportBase = ReportBase.ConfigurationInventory });
            return Commands201.Result(response.Status, response.StatusInfo);
        });
        return result with { Configuration = [.. data.Select(ToSetting)], UnknownKeys = [] };
    }

    public static async Task<CommandResult> ChangeAsync(IRpcConnection rpc, ChangeConfigurationCommand change)
    {
        var key = VariableKey.Parse(change.Key)
            ?? throw ProblemException.Invalid($"OCPP 2.x has no counterpart of the key '{change.Key}'. Name it as Component.Variable.");
        var response = await rpc.CallAsync(new SetVariablesRequest
        {
            SetVariableData = [new() { Component = key.Component, Variable = key.Variable, AttributeValue = change.Value }],
        });
        if (response.SetVariableResult is not [var result, ..])
            throw new CallFailedException(CallFailure.Unreadable, "The answer to SetVariables has no result.");

        // 1.6 has one word for all three, and callers should need only that one.
        return result.AttributeStatus.Text is "UnknownComponent" or "UnknownVariable" or "NotSupportedAttributeType"
            ? new(CommandResult.NotSupported, result.AttributeStatus.Text)
            : Commands201.Result(result.AttributeStatus, result.AttributeStatusInfo);
    }

    /// <summary>Here it is no value but a variable's limit, which only a report tells. Null if the station makes none.</summary>
    private static async Task<long?> ListLengthAsync(StationChannel channel)
    {
        var entries = VariableKey.Parse("LocalAuthListCtrlr.Entries")!;
        try
        {
            var (_, data) = await ReportAsync(channel, async requestId => (await channel.Rpc.CallAsync(new GetReportRequest
            {
                RequestId = requestId,
                ComponentVariable = [new() { Component = entries.Component, Variable = entries.Variable }],
            })).Status.ToResult());
            return data.Find(one => entries.Matches(new(one.Component, one.Variable)))?.VariableCharacteristics?.MaxLimit is { } most
                ? (long)Math.Clamp(most, 0, int.MaxValue)
                : null;
        }
        catch (CallFailedException failed) when (failed.Failure != CallFailure.Closed)
        {
            return null;
        }
    }

    /// <summary>The station sends a report as calls of its own, in parts.</summary>
    private static async Task<(CommandResult, List<ReportData>)> ReportAsync(StationChannel channel, Func<int, Task<CommandResult>> ask)
    {
        var requestId = channel.ExpectReport();
        try
        {
            var (result, data) = (await ask(requestId), new List<ReportData>());
            for (var isUnfinished = result.Status == CommandResult.Accepted; isUnfinished;)
            {
                var part = await channel.NextReportPartAsync<NotifyReportRequest>(requestId);
                data.AddRange(part.ReportData ?? []);
                isUnfinished = part.Tbc == true;
                if (data.Count > MostSettings)
                    throw new CallFailedException(CallFailure.Unreadable, $"The station reported more than {MostSettings} variables.");
            }

            return (result, data);
        }
        finally
        {
            channel.ForgetReport(requestId);
        }
    }

    private static Setting ToSetting(ReportData data)
    {
        var actual = data.VariableAttribute.FirstOrDefault(attribute => (attribute.Type ?? AttributeType.Actual) == AttributeType.Actual);
        return new(new VariableKey(data.Component, data.Variable).ToString(), actual?.Value, actual?.Mutability == Mutability.ReadOnly);
    }
}
