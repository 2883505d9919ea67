using System.Buffers;
using System.Globalization;
using System.Net.WebSockets;
using System.Text;
using System.Text.Json.Nodes;

namespace Trifase.Bench;

/// <summary>An OCPP 1.6 station that costs as little as it can, since it shares the processor with what it measures.</summary>
internal sealed class LoadStation(int number) : IDisposable
{
    public const int ReadingsInSession = 20, MessagesInSession = ReadingsInSession + 5;

    private static readonly HttpMessageInvoker Connections = new(new SocketsHttpHandler { UseProxy = false });

    private readonly ClientWebSocket socket = new() { Options = { KeepAliveInterval = TimeSpan.Zero } };
    private readonly byte[] answer = new byte[512];
    private int calls;

    /// <summary>It is asked once for each message that carries a time.</summary>
    public Func<DateTime> Clock { get; set; } = () => DateTime.UtcNow;

    /// <summary>Awaited before each call.</summary>
    public Func<Task> Pace { get; set; } = () => Task.CompletedTask;

    /// <summary>Gets the action of each call that was answered.</summary>
    public Action<string>? Answered { get; set; }

    public static string IdOf(int number) => $"S{number:00000}";

    public static string CardOf(int number) => $"CARD{number:00000}";

    /// <summary>A hundred at a time, which no listener's backlog turns away.</summary>
    public static async Task<LoadStation[]> BootAsync(Target server, int count)
    {
        var stations = new LoadStation[count];
        await Parallel.ForAsync(0, count, new ParallelOptions { MaxDegreeOfParallelism = 100 }, async (number, _) =>
            await (stations[number] = new(number)).BootAsync(server));
        return stations;
    }

    public async Task BootAsync(Target server)
    {
        socket.Options.AddSubProtocol("ocpp1.6");
        await socket.ConnectAsync(new($"ws://127.0.0.1:{server.Port}/ocpp/{IdOf(number)}"), Connections, default);
        await CallAcceptedAsync("BootNotification", """{"chargePointVendor":"Bench","chargePointModel":"One"}""");
        await StatusAsync("Available");
    }

    /// <summary>A card, a status, a start, the readings with four samples each, a stop and a status.</summary>
    public async Task ChargeAsync()
    {
        var (card, startWh) = (CardOf(number), calls * 10L);
        await CallAcceptedAsync("Authorize", $$"""{"idTag":"{{card}}"}""");
        await StatusAsync("Charging");
        var started = await CallAcceptedAsync(
            "StartTransaction", $$"""{"connectorId":1,"idTag":"{{card}}","meterStart":{{startWh}},"timestamp":"{{Now()}}"}""");
        var id = (int)JsonNode.Parse(started)![2]!["transactionId"]!;
        for (var step = 1; step <= ReadingsInSession; step++)
        {
            await CallAsync(
                "MeterValues",
                $$"""{"connectorId":1,"transactionId":{{id}},"meterValue":[{"timestamp":"{{Now()}}","sampledValue":["""
                + $$"""{"value":"{{startWh + 10 * step}}","measurand":"Energy.Active.Import.Register","unit":"Wh"},"""
                + $$"""{"value":"{{7300 + step}}","measurand":"Power.Active.Import","unit":"W"},"""
                + """{"value":"31.8","measurand":"Current.Import","unit":"A"},{"value":"229.6","measurand":"Voltage","unit":"V"}]}]}""");
        }

        await CallAsync("StopTransaction", $$"""
            {"transactionId":{{id}},"idTag":"{{card}}","meterStop":{{startWh + 10 * ReadingsInSession}},"timestamp":"{{Now()}}"}
            """);
        await StatusAsync("Available");
    }

    public void Dispose() => socket.Dispose();

    private string Now() => Clock().ToString("O", CultureInfo.InvariantCulture);

    private Task<int> StatusAsync(string status) =>
        CallAsync("StatusNotification", $$"""{"connectorId":1,"errorCode":"NoError","status":"{{status}}","timestamp":"{{Now()}}"}""");

    /// <summary>A refusal would have the server's cheapest path measured.</summary>
    private async Task<string> CallAcceptedAsync(string action, string payload)
    {
        var text = Encoding.UTF8.GetString(answer, 0, await CallAsync(action, payload));
        return text.Contains("\"Accepted\"") ? text : throw new InvalidOperationException($"{action} was answered with {text}");
    }

    /// <summary>Returns the length of the answer.</summary>
    private async Task<int> CallAsync(string action, string payload)
    {
        await Pace();
        await SendAsync($"[2,\"{++calls}\",\"{action}\",{payload}]");
        var length = await ReceiveAsync();
        for (; answer[1] == '2'; length = await ReceiveAsync())
            await SendAsync($"[4,{JsonNode.Parse(answer.AsSpan(0, length))![1]!.ToJsonString()},\"NotSupported\",\"\",{{}}]");
        if (answer[1] != '3')
            throw new InvalidOperationException($"{action} was answered with {Encoding.UTF8.GetString(answer, 0, length)}");
        Answered?.Invoke(action);
        return length;
    }

    private async ValueTask SendAsync(string frame)
    {
        var bytes = ArrayPool<byte>.Shared.Rent(frame.Length);
        await socket.SendAsync(bytes.AsMemory(0, Encoding.ASCII.GetBytes(frame, bytes)), WebSocketMessageType.Text, true, default);
        ArrayPool<byte>.Shared.Return(bytes);
    }

    private async ValueTask<int> ReceiveAsync()
    {
        for (var length = 0; ;)
        {
            var part = await socket.ReceiveAsync(answer.AsMemory(length), default);
            length += part.Count;
            if (part.EndOfMessage)
                return length > 0 ? length : throw new InvalidOperationException($"The server closed {IdOf(number)}'s socket.");
        }
    }
}
