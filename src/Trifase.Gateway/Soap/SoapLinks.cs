using System.Net.WebSockets;
using Trifase.Core.Callbacks;
using Trifase.Core.Stations;
using Trifase.Gateway.Sockets;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.Soap;

namespace Trifase.Gateway.Soap;

/// <summary>A SOAP station has no socket. Its link opens with a message, and ends as a silent socket does.</summary>
internal sealed class SoapLinks(ConnectionTable table, ConnectionServices services, CallbackClient callbacks)
{
    private readonly Dictionary<long, Task<SoapConnection>> links = [];

    /// <summary>The link on which to answer the call.</summary>
    /// <param name="remoteAddress">Recorded only if the link is new, like the server's URL.</param>
    public async Task<SoapConnection> OpenAsync(AdmittedStation station, SoapCall call, string? remoteAddress, string? serverUrl)
    {
        var reported = call.From?.AbsoluteUri ?? station.ReportedSoapUrl;
        if (reported != station.ReportedSoapUrl)
            await services.Grains.Station(station.OperatorId, station.Key).NoteSoapUrlAsync(reported!);

        var version = call.Version;
        while (true)
        {
            var opened = new TaskCompletionSource<SoapConnection>(TaskCreationOptions.RunContinuationsAsynchronously);
            var listed = opened.Task;
            lock (links)
                listed = links.TryAdd(station.Key, listed) ? listed : links[station.Key];
            if (listed == opened.Task)
                RunAsync(station, version, remoteAddress, serverUrl, opened).Ignore();

            var link = await listed;
            if (!link.IsClosed && link.Version == version.Ocpp)
            {
                link.Address = (station.SoapUrl ?? reported) is { } address ? new(address) : null;
                return link;
            }

            await link.CloseAsync(WebSocketCloseStatus.NormalClosure, "It speaks another version now");
            Forget(station, listed);
        }
    }

    private async Task RunAsync(
        AdmittedStation station, SoapVersion version, string? remoteAddress, string? serverUrl, TaskCompletionSource<SoapConnection> opened)
    {
        try
        {
            var connection = new StationConnection(station, version.Ocpp, services);
            using var listed = table.Add(connection);
            var channel = await connection.OpenAsync(remoteAddress, serverUrl, options =>
            {
                var link = new SoapConnection(version, station.Id, callbacks.Http, options);
                opened.SetResult(link);
                return Task.FromResult<IRpcConnection>(link);
            });
            await connection.RunAsync(channel);
        }
        catch (Exception error) when (!opened.Task.IsCompleted)
        {
            opened.SetException(error);
        }
        finally
        {
            Forget(station, opened.Task);
        }
    }

    private void Forget(AdmittedStation station, Task<SoapConnection> link)
    {
        lock (links)
        {
            if (links.GetValueOrDefault(station.Key) == link)
                links.Remove(station.Key);
        }
    }
}
