using System.Text;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Gateway.Sockets;
using Trifase.Ocpp;
using Trifase.Ocpp.Rpc;

namespace Trifase.Gateway.Translation;

/// <summary>A station's call, as a translation sees it.</summary>
internal sealed class StationCall(StationConnection connection, StationChannel channel, IncomingCall call, ConnectionServices services)
{
    public StationChannel Channel => channel;

    public OcppTime Now => services.Time.GetUtcNow();

    public AdmittedStation Station => connection.Station;

    public ConnectionServices Services => services;

    public ReadOnlyMemory<byte> Payload => call.Payload;

    /// <summary>An answer may have what only 2.1 knows.</summary>
    public bool Is21 => channel.Wire.Version == OcppVersion.V21;

    public string Action => call.Action.Name;

    /// <summary>The station has sent another call or gone away.</summary>
    public bool IsAbandoned => call.IsAbandoned;

    /// <summary>What the connection must store before the response may leave.</summary>
    public StationReport? LastReport { get; private set; }

    public bool WasAskedFor(StationReport report) => report is not (AuthorizeReport or StartReport) && channel.HasAskedForMessages;

    /// <summary>Completes once the report is on disk.</summary>
    public ValueTask<StationAnswer> ReportAsync(StationReport report) => connection.ReportAsync(report, this);

    /// <summary>
    /// Ends a handler with a response that leaves once the report is on disk. Most calls end so, and only the connection then waits.
    /// </summary>
    public ValueTask<TResponse> EndWith<TResponse>(StationReport report, TResponse response)
    {
        LastReport = LastReport is null ? report : throw new InvalidOperationException("The call has ended already.");
        return new(response);
    }

    /// <summary>Keeps the call as an event, with its payload as the details.</summary>
    public async ValueTask<TResponse> KeepAsync<TResponse>(Notice notice, TResponse response)
    {
        await ReportAsync(new NoticeReport([notice with { Details = Encoding.UTF8.GetString(call.Payload.Span) }]));
        return response;
    }

    /// <summary>Hands a part of a report to whoever waits for it, or else keeps it as an event.</summary>
    public ValueTask<TResponse> DeliverAsync<TResponse>(int requestId, object part, TResponse response) =>
        channel.Reports.Deliver(requestId, part, call.Payload) ? new(response) : KeepAsync(response);

    /// <summary>False if it is refused, and an event then says why.</summary>
    public async ValueTask<bool> TakeSigningRequestAsync(string request, int? requestId)
    {
        // Only a station that may send calls gets past this.
        await KeepAsync(StationAnswer.Stored);
        var refusal = await services.Certificates.TakeRequestAsync(Station, request, requestId);
        return refusal is null
            || await KeepAsync(new(EventTypes.CertificateFailed, $"Its request for a certificate was refused: {refusal}"), false);
    }

    /// <summary>For a call that nothing in the domain acts on.</summary>
    public ValueTask<TResponse> KeepAsync<TResponse>(TResponse response) =>
        KeepAsync(new(EventTypes.Message, Action), response);
}
