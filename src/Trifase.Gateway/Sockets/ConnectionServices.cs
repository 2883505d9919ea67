using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Trifase.Core;
using Trifase.Core.Billing;
using Trifase.Core.Cluster;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Gateway.Sockets;

/// <summary>What all connections share, behind one reference each.</summary>
internal sealed record ConnectionServices(
    IGrainFactory Grains, StationInbox Inbox, StationLinks Links, TraceRecorder Traces, StorageHealth Storage, Telemetry Telemetry,
    ServerOptions Options, TimeProvider Time, IHostApplicationLifetime Lifetime, ILogger<StationConnection> Logger,
    StationCertificates Certificates, ContractChecker Contracts, OcspClient Ocsp, SessionCosts Costs, Tenures Tenures);
