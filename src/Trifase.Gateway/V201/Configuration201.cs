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

    public static async Task<CommandResult> ReadAsync(RpcConnection rpc, string[] keys)
    {
        var asked = keys.Select(key => (Key: key, Variable: VariableKey.Parse(key))).ToList();
        GetVariableData[] data =
        [
            .. asked.Select(item => item.Variable).OfType<VariableKey>().Distinct()
                .Select(variable => new GetVariableData { Component = variable.Component, Variable = variable.Variable }),
        ];
        var results = data.Length == 0 ? [] : (await rpc.CallAsync(new GetVariablesRequest { GetVariableData = data })).GetVariableResult;

        var (settings, unknown) = (new List<Setting>(), new List<string>());
        foreach (var (key, variable) in asked)
        {
            // Rejected is how a write-only variable answers.
            var result = results.FirstOrDefault(result => variable?.Matches(new(result.Component, result.Variable)) == true);
            if (result?.AttributeStatus == GetVariableStatus.Accepted || result?.AttributeStatus == GetVariableStatus.Rejected)
                settings.Add(new(key, result.AttributeValue, ReadOnly: null));
            else
                unknown.Add(key);
        }

        return new(CommandResult.Accepted, Configuration: [.. settings], UnknownKeys: [.. unknown]);
    }

    /// <summary>The station sends its whole configuration as calls of its own, in parts.</summary>
    public static async Task<CommandResult> ReadAllAsync(StationChannel channel)
    {
        var requestId = channel.ExpectReport();
        try
        {
            var response = await channel.Rpc.CallAsync(
                new GetBaseReportRequest { RequestId = requestId, ReportBase = ReportBase.ConfigurationInventory });
            var settings = new List<Setting>();
            for (var isUnfinished = response.Status == GenericDeviceModelStatus.Accepted; isUnfinished;)
            {
                var part = await channel.NextReportPartAsync<NotifyReportRequest>(requestId);
                settings.AddRange((part.ReportData ?? []).Select(ToSetting));
                isUnfinished = part.Tbc == true;
                if (settings.Count > MostSettings)
                    throw new CallFailedException(CallFailure.Unreadable, $"The station reported more than {MostSettings} variables.");
            }

            return Commands201.Result(response.Status, response.StatusInfo) with { Configuration = [.. settings], UnknownKeys = [] };
        }
        finally
        {
            channel.ForgetReport(requestId);
        }
    }

    public static async Task<CommandResult> ChangeAsync(RpcConnection rpc, ChangeConfigurationCommand change)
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

    private static Setting ToSetting(ReportData data)
    {
        var actual = data.VariableAttribute.FirstOrDefault(attribute => (attribute.Type ?? AttributeType.Actual) == AttributeType.Actual);
        return new(new VariableKey(data.Component, data.Variable).ToString(), actual?.Value, actual?.Mutability == Mutability.ReadOnly);
    }
}
