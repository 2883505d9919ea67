using System.Net;
using System.Security.Cryptography.X509Certificates;
using MQTTnet;
using MQTTnet.Exceptions;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using Trifase.Core;
using Trifase.Core.Callbacks;
using Trifase.Core.Connections;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Mqtt;

/// <summary>One connection to a broker, in MQTT 3.1.1. Whatever fails throws a <see cref="ProblemException"/>.</summary>
internal sealed class BrokerLink(Connection connection, ConnectionServices services, BrokerCommands commands) : IDisposable
{
    private const string Online = "online", Offline = "offline";
    private const int MostCommandBytes = 4096;

    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(10), KeepAlive = TimeSpan.FromSeconds(15);

    private readonly BrokerInput settings = connection.Read<BrokerInput>();
    private readonly IMqttClient client = new MqttClientFactory().CreateMqttClient();

    public Connection Connection => connection;

    public Topics Topics => new(settings.Prefix!);

    public bool IsConnected => client.IsConnected;

    /// <summary>Its settings have changed, or it is no longer wanted.</summary>
    public bool IsOutdated { get; set; }

    public async Task ConnectAsync(CancellationToken stopping)
    {
        client.ApplicationMessageReceivedAsync += ReceiveAsync;
        await CallAsync(async deadline =>
        {
            var url = new Uri(settings.Url);
            var addresses = await services.Callbacks.ResolveAsync(url.IdnHost, deadline);
            var answer = await client.ConnectAsync(OptionsFor(url, addresses.MinBy(address => address.AddressFamily)!), deadline);
            return answer.ResultCode == MqttClientConnectResultCode.Success
                ? answer
                : throw ProblemException.OfConnection($"The broker has refused the connection: {answer.ResultCode}.");
        }, stopping);
        foreach (var filter in new[] { settings.AllowCommands ? Topics.Commands : null,
            settings.AllowReadings ? Topics.Buildings : null }.OfType<string>())
        {
            var granted = await CallAsync(deadline =>
                client.SubscribeAsync(filter, MqttQualityOfServiceLevel.AtLeastOnce, deadline), stopping);
            if (granted.Items.Any(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2))
                throw ProblemException.OfConnection($"The broker does not let us subscribe to {filter}.");
        }

        await PublishAsync(Topics.Status, Online, isRetained: true, stopping);
    }

    public Task PublishAsync(string topic, string payload, bool isRetained, CancellationToken cancellation) =>
        CallAsync(deadline =>
            client.PublishStringAsync(topic, payload, MqttQualityOfServiceLevel.AtLeastOnce, isRetained, deadline), cancellation);

    /// <summary>A broker drops the will of a client that says goodbye.</summary>
    public async Task LeaveAsync()
    {
        await PublishAsync(Topics.Status, Offline, isRetained: true, CancellationToken.None);
        await client.TryDisconnectAsync();
    }

    public void Dispose() => client.Dispose();

    private static Task<T> CallAsync<T>(Func<CancellationToken, Task<T>> call, CancellationToken stopping) =>
        Outcall.RunAsync(Deadline, async deadline =>
    {
        try
        {
            return await call(deadline);
        }
        catch (Exception error) when (error is MqttCommunicationException or MqttProtocolViolationException or ObjectDisposedException)
        {
            throw new IOException(error.Message, error);
        }
    }, stopping);

    /// <summary>The session is clean, so that no command which was sent while we were away is carried out late.</summary>
    private MqttClientOptions OptionsFor(Uri url, IPAddress address)
    {
        var isEncrypted = url.Scheme == "mqtts";
        var options = new MqttClientOptionsBuilder()
            .WithEndPoint(new IPEndPoint(address, url.Port > 0 ? url.Port : isEncrypted ? 8883 : 1883))
            .WithProtocolVersion(MqttProtocolVersion.V311).WithCleanSession().WithKeepAlivePeriod(KeepAlive)
            .WithClientId($"trifase{Fingerprint.Of($"{connection.FullName}{connection.CreatedAt:O}"):x16}")
            .WithWillTopic(Topics.Status).WithWillPayload(Offline).WithWillRetain()
            .WithWillQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce);
        if (settings.User is not null)
            options.WithCredentials(settings.User, connection.Open(services.Secrets).First);
        if (isEncrypted)
        {
            options.WithTlsOptions(tls =>
            {
                tls.UseTls().WithTargetHost(url.IdnHost).WithRevocationMode(X509RevocationMode.NoCheck);
                if (settings.RootCertificate is { } root)
                    tls.WithTrustChain([X509Certificate2.CreateFromPem(root)]);
            });
        }

        return options.Build();
    }

    /// <summary>A retained message is an old one, which would be obeyed again at every connection.</summary>
    private async Task ReceiveAsync(MqttApplicationMessageReceivedEventArgs received)
    {
        var message = received.ApplicationMessage;
        if (message is { Retain: false, Payload.Length: > 0 and <= MostCommandBytes }
            && await commands.ObeyAsync(connection, Topics.LevelsOf(message.Topic), message.ConvertPayloadToString()) is { } result)
            PublishAsync($"{message.Topic}/result", Documents.ToStored(result), isRetained: false, CancellationToken.None).Ignore();
    }
}
