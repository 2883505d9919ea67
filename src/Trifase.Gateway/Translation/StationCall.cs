using System.Text;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Gateway.Sockets;
using Trifase.Ocpp;
using Trifase.Ocpp.Rpc;

namespace Trifase.Gateway.Translation;

/// <summary>A station's call, as a translation sees it.</summary>
internal readonly struct StationCall(StationConnection connection, StationChannel channel, IncomingCall call, TimeProvider time)
{
    public StationChannel Channel => channel;

    public OcppTime Now => time.GetUtcNow();

    public string Action => call.Action.Name;

    /// <summary>Completes once the report is on disk.</summary>
    public ValueTask<StationAnswer> ReportAsync(StationReport report) =>
        connection.ReportAsync(report, call, wasAskedFor: report is not (AuthorizeReport or StartReport) && channel.HasAskedForMessages);

    /// <summary>Stores the report, and then gives a response that does not depend on it.</summary>
    public async ValueTask<TResponse> ReportAsync<TResponse>(StationReport report, TResponse response)
    {
        await ReportAsync(report);
        return response;
    }

    /// <summary>Keeps the call as an event, with its payload as the details.</summary>
    public ValueTask<TResponse> KeepAsync<TResponse>(Notice notice, TResponse response) =>
        ReportAsync(new NoticeReport([notice with { Details = Encoding.UTF8.GetString(call.Payload.Span) }]), response);

    /// <summary>For a call that nothing in the domain acts on.</summary>
    public ValueTask<TResponse> KeepAsync<TResponse>(TResponse response) =>
        KeepAsync(new(EventTypes.Message, Action), response);
}
