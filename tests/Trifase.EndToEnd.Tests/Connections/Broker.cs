using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;
using MQTTnet;
using MQTTnet.Formatter;

namespace Trifase.EndToEnd.Tests.Connections;

/// <summary>The Aedes broker, and a control room that listens to all of it.</summary>
/// <param name="pem">Its certificate and key, if it is to speak TLS.</param>
public sealed class Broker(string? pem = null) : Peer
{
    private const string User = "scada", Password = "its password";

    private IMqttClient? room;

    /// <summary>The last of each topic, without its prefix.</summary>
    public ConcurrentDictionary<string, (string Text, bool WasRetained)> Heard { get; } = [];

    public Task<JsonNode> LinkAsync(Api api, bool allows = false, string password = Password, string? rootCertificate = null) =>
        api.PutAsync(
        "brokers/scada", new
        {
            url = $"{(pem is null ? "mqtt" : "mqtts")}://127.0.0.1:{Port}",
            user = User,
            password,
            rootCertificate,
            prefix = "depot",
            allowCommands = allows,
            allowReadings = allows,
        });

    public async Task StartAsync()
    {
        await RunScriptAsync(["broker", $"{Port}", .. pem is null ? [] : new[] { $"\n{pem}" }]);
        await ListenAnewAsync();
    }

    public async Task ListenAnewAsync()
    {
        room?.Dispose();
        Heard.Clear();
        room = new MqttClientFactory().CreateMqttClient();
        room.ApplicationMessageReceivedAsync += received =>
        {
            var message = received.ApplicationMessage;
            return Task.FromResult(Heard[message.Topic["depot/".Length..]] = (message.ConvertPayloadToString() ?? "", message.Retain));
        };
        await room.ConnectAsync(new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", Port)
            .WithProtocolVersion(MqttProtocolVersion.V311)
            .WithClientId("room").WithCredentials(User, Password)
            .WithTlsOptions(tls => tls.UseTls(pem is not null).WithCertificateValidationHandler(_ => true)).Build());
        await room.SubscribeAsync("depot/#");
    }

    public Task SayAsync(string topic, object message, bool retain = false) =>
        room!.PublishStringAsync(
            $"depot/{topic}", JsonSerializer.Serialize(message), MQTTnet.Protocol.MqttQualityOfServiceLevel.AtLeastOnce, retain);

    public Task HearsAsync(string topic, object expected) => Wait.Until(() => JsonNode.Parse(Heard[topic].Text).ShouldHave(expected));

    public Task HearsStatusAsync(string status) => Wait.Until(() => Assert.Equal(status, Heard["status"].Text));

    /// <summary>Waits until the topics under one have these values.</summary>
    public Task ShowsAsync(string evse, object expected) => Wait.Until(() => new JsonObject(Heard
        .Where(topic => topic.Key.StartsWith($"stations/{evse}/", StringComparison.Ordinal) && topic.Value.Text.Length > 0)
        .Select(topic => KeyValuePair.Create(topic.Key[$"stations/{evse}/".Length..], JsonNode.Parse(topic.Value.Text))))
        .ShouldHave(expected));

    public override void Dispose()
    {
        room?.Dispose();
        base.Dispose();
    }
}
