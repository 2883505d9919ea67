using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;
using Orleans.Connections.Security;

namespace Trifase.Core.Cluster;

public static class ClusterSetup
{
    private const string Name = "trifase";

    /// <summary>It talks to nobody, so any free port on loopback will do, and many servers can run side by side.</summary>
    public static ISiloBuilder RunAlone(this ISiloBuilder silo) => silo
        .KeepMemoryBounded()
        .UseLocalhostClustering(gatewayPort: 0)
        .Configure<EndpointOptions>(endpoints => endpoints.SiloListeningEndpoint = new(IPAddress.Loopback, 0));

    /// <summary><see cref="NodeCertificates.ListOwnAsync"/> must have run before it starts.</summary>
    public static ISiloBuilder JoinCluster(this ISiloBuilder silo, IPEndPoint own)
    {
        NodeCertificates? certificates = null;
        silo.Services.AddSingleton<IMembershipTable, MembershipTable>().AddSingleton<NodeCertificates>();
        silo.Services.AddOptions<SiloConnectionOptions>().Configure<NodeCertificates>((_, found) => certificates = found);
        return silo
            .KeepMemoryBounded()
            .Configure<ClusterOptions>(cluster => (cluster.ClusterId, cluster.ServiceId) = (Name, Name))
            .ConfigureEndpoints(own.Address, own.Port, gatewayPort: 0)
            .Configure<ClusterMembershipOptions>(NoticeDeathsSoon)
            .AddOutgoingGrainCallFilter<NodeFailures>()
            .AddGrainService<Peer>()
            .UseTls(tls =>
            {
                tls.LocalServerCertificateSelector = (_, _) => certificates!.Own;
                tls.LocalClientCertificateSelector = (_, _, _, _, _) => certificates!.Own;
                tls.OnAuthenticateAsClient = (_, client) => client.TargetHost = Name;
                tls.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
                tls.RemoteCertificateValidation = (shown, _, _) => certificates!.IsListed(shown);
            });
    }

    /// <summary>By default the directory's cache has room for a million grains, which takes 18 MB while it is empty.</summary>
    private static ISiloBuilder KeepMemoryBounded(this ISiloBuilder silo) => silo
        .AddOutgoingGrainCallFilter<PoolThreadCalls>()
        .Configure<GrainDirectoryOptions>(directory => directory.CacheSize = 100_000);

    /// <summary>Three missed probes make about ten seconds, which a busy node outlasts and a station waits out.</summary>
    private static void NoticeDeathsSoon(ClusterMembershipOptions membership)
    {
        (membership.ProbeTimeout, membership.MinProbeTimeout) = (TimeSpan.FromSeconds(3), TimeSpan.FromSeconds(3));
        membership.MaxProbeTimeout = TimeSpan.FromSeconds(5);

        // By these a starting node tells which members were lost in a full stop, and a thawed one learns that it is dead.
        membership.IAmAliveTablePublishTimeout = membership.TableRefreshTimeout = TimeSpan.FromSeconds(2);
        membership.MaxJoinAttemptTime = TimeSpan.FromMinutes(1);
    }
}
