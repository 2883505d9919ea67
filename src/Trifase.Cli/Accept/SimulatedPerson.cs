using Trifase.Acceptance;
using Trifase.ChargePoint.Simulation;

namespace Trifase.Cli.Accept;

/// <summary>A script in the person's place, at a simulated charger.</summary>
internal sealed class SimulatedPerson(SimulatedStation station) : IPerson
{
    private const int Module = 2;

    private static readonly string[] Cards = ["04A1B2C3", "04D4E5F6"], Buses = ["02A1B2C3D4E5", "02A1B2C3D4E6"];

    public async Task<bool> DoAsync(Instruction instruction, CancellationToken cancellation)
    {
        var (hardware, deed) = (station.Hardware, instruction.Deed);
        switch (deed)
        {
            case Deed.PlugIn:
                hardware.Plug(instruction.Connector, hardware.UsualVehicle with { Mac = Buses[instruction.Card] });
                break;
            case Deed.Unplug:
                hardware.Unplug(instruction.Connector);
                break;
            case Deed.PresentCard:
                station.Charger.Present(new(Cards[instruction.Card]), instruction.Connector);
                break;
            case Deed.OpenCabinet or Deed.CloseCabinet or Deed.EnterMaintenance or Deed.LeaveMaintenance:
                hardware.SetStationFault(Faults.CabinetOpen, isPresent: deed is Deed.OpenCabinet or Deed.EnterMaintenance);
                break;
            case Deed.FailModule or Deed.RepairModule when hardware.Modules >= Module:
                hardware.SetModule(Module, hasFailed: deed == Deed.FailModule);
                break;
            case Deed.CutSupply:
                await station.CutPowerAsync();
                break;
            case Deed.RestoreSupply:
                station.PowerOn();
                break;
            default:
                return false;
        }

        return true;
    }
}
