// The charger's side of OCPP 1.6: boots, waits for the server to ask for a session, and starts it.
using System.Net.WebSockets;
using Trifase.Ocpp;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V16;

using var socket = new ClientWebSocket();
socket.Options.AddSubProtocol(OcppVersion.V16.Subprotocol);
await socket.ConnectAsync(new Uri(args is [var url] ? url : "ws://127.0.0.1:5000/ocpp/CP1"), CancellationToken.None);
using var rpc = new RpcConnection(socket, new() { Version = OcppVersion.V16, Side = OcppSide.Station });

var card = new TaskCompletionSource<string>(TaskCreationOptions.RunContinuationsAsynchronously);
var router = new CallRouter<IncomingCall>().On<RemoteStartTransactionRequest, RemoteStartTransactionResponse>((call, start) =>
{
    // The answer leaves first, and the session follows it.
    call.AfterAnswer = () => card.TrySetResult(start.IdTag);
    return new(new RemoteStartTransactionResponse { Status = RemoteStartStopStatus.Accepted });
});
var running = rpc.RunAsync(call => router.HandleAsync(call, call));

var boot = await rpc.CallAsync(new BootNotificationRequest { ChargePointVendor = "Example", ChargePointModel = "Wallbox" });
Console.WriteLine($"Boot: {boot.Status}");

if (await Task.WhenAny(card.Task, running) == card.Task)
{
    var session = await rpc.CallAsync(
        new StartTransactionRequest { ConnectorId = 1, IdTag = await card.Task, MeterStart = 0, Timestamp = DateTimeOffset.Now });
    Console.WriteLine($"Session {session.TransactionId}: {session.IdTagInfo.Status}");
    await rpc.CloseAsync(WebSocketCloseStatus.NormalClosure, "Done");
}

await running;
