using Trifase.Acceptance;
using Trifase.ChargePoint.Link;
using Trifase.ChargePoint.Simulation;
using Trifase.Cli.Simulate;

namespace Trifase.Cli.Accept;

/// <summary>A simulated charger in the same process, to see how a run goes before the journey to the factory.</summary>
internal sealed class Rehearsal(string model, string identity, string? password) : IAsyncDisposable
{
    private readonly CancellationTokenSource over = new();
    private SimulatedStation? station;
    private Dialer? dialer;

    /// <summary>The script, with its instructions shown as a person would get them.</summary>
    public IPerson PersonOn(Checklist screen) => new Shown(this, screen);

    public void Connect(Uri url, bool isUnattended)
    {
        var own = url.Host is "0.0.0.0" or "[::]" ? new UriBuilder(url) { Host = "127.0.0.1" }.Uri : url;
        dialer = new(own, ServerTrust.System);
        station = new StationPlan(identity) { Model = model, Password = password }.Build(dialer, new SimulatedTime(), database: null);
        if (isUnattended)
            station.ServeRemoteStarts(station.UsualVehicle(), longestStay: null, over.Token);
        station.PowerOn();
    }

    public async ValueTask DisposeAsync()
    {
        await over.CancelAsync();
        await (station?.DisposeAsync() ?? default);
        dialer?.Dispose();
        over.Dispose();
    }

    private sealed class Shown(Rehearsal rehearsal, Checklist screen) : IPerson
    {
        public Task<bool> DoAsync(Instruction instruction, CancellationToken cancellation)
        {
            screen.Ask(instruction, hint: null);
            return new SimulatedPerson(rehearsal.station!).DoAsync(instruction, cancellation);
        }
    }
}
