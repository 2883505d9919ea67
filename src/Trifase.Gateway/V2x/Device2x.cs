using Trifase.Core.Commands;
using Trifase.Gateway.Translation;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V21;
using static Trifase.Gateway.Translation.Wording;
using static Trifase.Gateway.V2x.Commands2x;

namespace Trifase.Gateway.V2x;

/// <summary>Monitors, display messages and customer information as OCPP 2.x calls.</summary>
internal static class Device2x
{
    /// <summary>Null for any other command.</summary>
    public static Task<CommandResult>? Send(StationChannel channel, StationCommand command) => command switch
    {
        ReadMonitorsCommand => ReadMonitorsAsync(channel),
        SetMonitorCommand set => SetMonitorAsync(channel.Rpc, set),
        ClearMonitorCommand clear => ClearMonitorAsync(channel.Rpc, clear.Id),
        SetMonitoringCommand set => SetMonitoringAsync(channel.Rpc, set),
        ReadMessagesCommand => ReadMessagesAsync(channel),
        ShowMessageCommand show => ShowMessageAsync(channel.Rpc, show),
        ClearMessageCommand clear => ClearMessageAsync(channel.Rpc, clear.Id),
        CustomerCommand customer => AskAboutCustomerAsync(channel, customer),
        _ => null,
    };

    private static async Task<CommandResult> ReadMonitorsAsync(StationChannel channel)
    {
        var (result, parts) = await channel.Reports.GatherAsync<NotifyMonitoringReportRequest>(
            async id => (await channel.Rpc.CallAsync(new GetMonitoringReportRequest { RequestId = id })).Status.ToResult(),
            part => (part.SeqNo, part.Tbc));
        return (result.Status == "emptyResultSet" ? new(CommandResult.Accepted) : result) with
        {
            Monitors =
            [
                .. from data in parts.SelectMany(part => part.Monitor ?? [])
                   from one in data.VariableMonitoring
                   select new VariableMonitor(
                       one.Id, new NamedVariable(data.Component, data.Variable).Key, As<MonitorKind>(one.Type.Text), (double)one.Value,
                       one.Severity, one.Transaction),
            ],
        };
    }

    private static async Task<CommandResult> SetMonitorAsync(IRpcConnection rpc, SetMonitorCommand set)
    {
        var (component, variable) = NamedVariable.Require(set.Key);
        var data = new SetMonitoringData
        {
            Id = set.Id,
            Component = component,
            Variable = variable,
            Type = new(set.Type.ToString()),
            Value = (decimal)set.Value,
            Severity = set.Severity,
            Transaction = set.OnlyInSessions,
        };
        var result = Only((await rpc.CallAsync(new SetVariableMonitoringRequest { SetMonitoringData = [data] })).SetMonitoringResult);
        return Result(result.Status, result.StatusInfo) with { Id = result.Id };
    }

    private static async Task<CommandResult> ClearMonitorAsync(IRpcConnection rpc, int id)
    {
        var result = Only((await rpc.CallAsync(new ClearVariableMonitoringRequest { Id = [id] })).ClearMonitoringResult);
        return Result(result.Status, result.StatusInfo);
    }

    private static async Task<CommandResult> SetMonitoringAsync(IRpcConnection rpc, SetMonitoringCommand set)
    {
        var result = set.Base is not { } kept ? new(CommandResult.Accepted)
            : (await rpc.CallAsync(new SetMonitoringBaseRequest { MonitoringBase = new(kept.ToString()) })).Status.ToResult();
        return result.IsPositive && set.Level is { } level
            ? (await rpc.CallAsync(new SetMonitoringLevelRequest { Severity = level })).Status.ToResult()
            : result;
    }

    private static async Task<CommandResult> ReadMessagesAsync(StationChannel channel)
    {
        var (result, parts) = await channel.Reports.GatherAsync<NotifyDisplayMessagesRequest>(
            async id => (await channel.Rpc.CallAsync(new GetDisplayMessagesRequest { RequestId = id })).Status.ToResult(),
            part => (null, part.Tbc));

        // Unknown is how a station says that it has none.
        return (result.Status == "unknown" ? new(CommandResult.Accepted) : result) with
        {
            Messages =
            [
                .. parts.SelectMany(part => part.MessageInfo ?? []).Select(info => new DisplayMessage(
                    info.Id, info.Message.Content, As<DisplayPriority>(info.Priority.Text), As<DisplayState>(info.State?.Text),
                    info.Message.Language, info.StartDateTime?.Moment, info.EndDateTime?.Moment)),
            ],
        };
    }

    private static async Task<CommandResult> ShowMessageAsync(IRpcConnection rpc, ShowMessageCommand show)
    {
        var message = new MessageInfo
        {
            Id = show.Id ?? Random.Shared.Next(1, int.MaxValue),
            Priority = new(show.Priority.ToString()),
            State = show.State is { } state ? new MessageState(state.ToString()) : null,
            StartDateTime = show.From,
            EndDateTime = show.Until,

            // Every display takes the one, and only some the other.
            Message = new()
            {
                Format = System.Text.Ascii.IsValid(show.Text) ? MessageFormat.ASCII : MessageFormat.UTF8,
                Language = show.Language,
                Content = show.Text
            },
        };
        var response = await rpc.CallAsync(new SetDisplayMessageRequest { Message = message });
        return Result(response.Status, response.StatusInfo) is var result && result.IsPositive ? result with { Id = message.Id } : result;
    }

    private static async Task<CommandResult> ClearMessageAsync(IRpcConnection rpc, int id)
    {
        var response = await rpc.CallAsync(new ClearDisplayMessageRequest { Id = id });
        return Result(response.Status, response.StatusInfo);
    }

    private static async Task<CommandResult> AskAboutCustomerAsync(StationChannel channel, CustomerCommand customer)
    {
        var (result, parts) = await channel.Reports.GatherAsync<NotifyCustomerInformationRequest>(
            async id => (await channel.Rpc.CallAsync(new CustomerInformationRequest
            {
                RequestId = id,
                Report = true,
                Clear = customer.Clear,
                IdToken = customer.Token is null ? null : ToIdToken(customer.Token, customer.TokenType),
                CustomerIdentifier = customer.Customer,
            })).Status.ToResult(),
            part => (part.SeqNo, part.Tbc));
        return parts is [] ? result : result with { Information = string.Concat(parts.Select(part => part.Data)) };
    }

    private static T Only<T>(IReadOnlyList<T> results) =>
        results is [var first, ..] ? first : throw new CallFailedException(CallFailure.Unreadable, "The station's answer has no result.");
}
