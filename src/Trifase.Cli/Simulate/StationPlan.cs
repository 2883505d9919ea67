using Trifase.ChargePoint;
using Trifase.ChargePoint.Simulation;
using Trifase.ChargePoint.Storage;
using Trifase.Cli.Simulate.Scenarios;
using Trifase.Core;
using Trifase.Ocpp;

namespace Trifase.Cli.Simulate;

/// <summary>A station to be simulated.</summary>
internal sealed record StationPlan(string Id)
{
    public const string Ac = "ac", DualDc = "dc-dual", Pantograph = "pantograph";
    public const int LeastAmps = 6, MostAmps = 80;

    public static string[] Models => [Ac, DualDc, Pantograph];

    public string Model { get; init; } = Ac;

    public static IReadOnlyList<OcppVersion> Protocols { get; } = [OcppVersion.V16, OcppVersion.V201];

    public OcppVersion Protocol { get; init; } = OcppVersion.V16;

    public int Phases { get; init; } = 3;

    public int Amps { get; init; } = 32;

    public string? Password { get; init; }

    /// <inheritdoc cref="ChargerOptions.ExpectsBusExtension"/>
    public bool ExpectsBusExtension { get; init; }

    public IReadOnlyDictionary<string, string> Settings { get; init; } = new Dictionary<string, string>();

    /// <summary>Null has drivers come by themselves.</summary>
    public IReadOnlyList<Step>? Steps { get; init; }

    public int Repeat { get; init; } = 1;

    /// <summary>Where it is written, for a message about it.</summary>
    public string? Source { get; init; }

    /// <param name="database">Null keeps nothing beyond the process.</param>
    public SimulatedStation Build(Dialer dialer, SimulatedTime time, ChargerDatabase? database)
    {
        var store = database?.StoreOf(Id);
        SimulatedHardware hardware = Model switch
        {
            DualDc => new DualDcHardware(Id, time, store),
            Pantograph => new PantographHardware(Id, time, store),
            _ => new AcHardware(Id, time, Phases, Amps, store),
        };
        try
        {
            return new(Id, hardware, new ChargerOptions
            {
                Uplink = dialer.UplinkOf(Id, Password),
                Store = store ?? new VolatileStore(),
                Version = Protocol,
                Settings = Settings,
                Time = time,
                Trust = dialer.Trust,
                ExpectsBusExtension = ExpectsBusExtension && Model == Pantograph,
            });
        }
        catch (ArgumentException error)
        {
            throw ProblemException.Invalid($"{Source ?? "--set"}: {error.Message}");
        }
    }
}
