using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.Runtime.Services;
using Orleans.Services;
using Trifase.Core.Access;
using Trifase.Core.Monitoring;

namespace Trifase.Core.Cluster;

/// <summary>What one node asks of another's memory.</summary>
public interface IPeer : IGrainService
{
    Task ForgetPolicyAsync(string operatorId);

    /// <param name="stationKey">Null for all stations.</param>
    Task FlushTracesAsync(long? stationKey);

    Task LoadProtectionKeysAsync();
}

/// <summary>Tells all other nodes. One that is not reached catches up by itself, so nobody waits long for it.</summary>
public sealed class Peers(IServiceProvider services, ServerOptions options, TimeProvider time)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    internal async Task TellAsync(Func<IPeer, Task> message)
    {
        if (options.Cluster is null)
            return;

        var (nodes, client) = (services.GetRequiredService<Nodes>(), new Client(services));
        var told = Task.WhenAll(nodes.Live.Where(node => node != nodes.Own).Select(async node => await message(client.Of(node))));
        told.Ignore();
        await told.WaitAsync(Patience, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private sealed class Client(IServiceProvider services) : GrainServiceClient<IPeer>(services)
    {
        public IPeer Of(string node) => GetGrainService(SiloAddress.FromParsableString(node));
    }
}

internal sealed class Peer(
    GrainId id, Silo silo, ILoggerFactory loggers, OperatorPolicies policies, TraceRecorder traces, ProtectionKeys keys)
    : GrainService(id, silo, loggers), IPeer
{
    public Task ForgetPolicyAsync(string operatorId)
    {
        policies.ForgetHere(operatorId);
        return Task.CompletedTask;
    }

    public Task FlushTracesAsync(long? stationKey) => Task.Run(() => traces.FlushAsync(stationKey));

    public Task LoadProtectionKeysAsync() => Task.Run(keys.LoadAsync);
}
