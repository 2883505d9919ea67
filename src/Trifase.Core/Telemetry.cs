using System.Diagnostics.Metrics;

namespace Trifase.Core;

/// <summary>The server's metrics. None is labelled with an operator, station or token.</summary>
public sealed class Telemetry
{
    public const string MeterName = "Trifase";

    public Telemetry(IMeterFactory factory)
    {
        var meter = factory.Create(MeterName);
        var seconds = new InstrumentAdvice<double> { HistogramBucketBoundaries = [.001, .0025, .005, .01, .025, .05, .1, .25, 1, 5] };
        ConnectedStations = meter.CreateUpDownCounter<long>("trifase.stations.connected", description: "Open sockets of stations");
        Messages = meter.CreateCounter<long>("trifase.messages", description: "Calls from stations");
        MessageDuration = meter.CreateHistogram("trifase.message.duration", "s", "From a station's call to its answer", advice: seconds);
        Refusals = meter.CreateCounter<long>("trifase.refusals", description: "Connections refused");
        Commands = meter.CreateCounter<long>("trifase.commands", description: "Commands to stations");
        CommitDuration = meter.CreateHistogram("trifase.commit.duration", "s", "One commit of many stations' changes", advice: seconds);
        CommitFailures = meter.CreateCounter<long>("trifase.commit.failures", description: "Commits that the database refused");
    }

    public UpDownCounter<long> ConnectedStations { get; }

    public Counter<long> Messages { get; }

    public Histogram<double> MessageDuration { get; }

    public Counter<long> Refusals { get; }

    public Counter<long> Commands { get; }

    public Histogram<double> CommitDuration { get; }

    public Counter<long> CommitFailures { get; }
}
