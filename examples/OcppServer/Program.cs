// The server's side of OCPP 1.6: lets any charger in at /ocpp/IDENTITY, asks it to start a session, and prints what it reports.
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Trifase.Ocpp;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V16;

var lastTransaction = 0L;
var router = new CallRouter<string>()
    .On<BootNotificationRequest, BootNotificationResponse>((station, boot) =>
    {
        Console.WriteLine($"{station} is a {boot.ChargePointModel}");
        return new(new BootNotificationResponse { Status = RegistrationStatus.Accepted, CurrentTime = DateTimeOffset.Now, Interval = 300 });
    })
    .On<StartTransactionRequest, StartTransactionResponse>((station, start) =>
    {
        Console.WriteLine($"{station} charges for {start.IdTag}");
        return new(new StartTransactionResponse
        {
            TransactionId = Interlocked.Increment(ref lastTransaction),
            IdTagInfo = new() { Status = AuthorizationStatus.Accepted },
        });
    });

var builder = WebApplication.CreateSlimBuilder(args);
builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning);
var app = builder.Build();
app.UseWebSockets();
app.Map("/ocpp/{station}", async (HttpContext http, string station) =>
{
    // A real server checks the station's password here.
    using var socket = await http.WebSockets.AcceptWebSocketAsync(OcppVersion.V16.Subprotocol);
    using var rpc = new RpcConnection(socket, new() { Version = OcppVersion.V16, Side = OcppSide.Server });
    await rpc.RunAsync(call =>
    {
        // A charger takes no command before its boot is answered.
        if (call.Action.Name == "BootNotification")
            call.AfterAnswer = () => _ = StartSessionAsync(rpc, station);
        return router.HandleAsync(station, call);
    });
});
await app.RunAsync();

static async Task StartSessionAsync(RpcConnection rpc, string station)
{
    try
    {
        var answer = await rpc.CallAsync(new RemoteStartTransactionRequest { IdTag = "04A1B2C3" });
        Console.WriteLine($"{station} was asked to start: {answer.Status}");
    }
    catch (CallFailedException error)
    {
        Console.WriteLine($"{station}: {error.Message}");
    }
}
