using System.Numerics;

namespace Trifase.Scheduling.Planning;

/// <summary>The site's limits as rows of the programme, each made when the first load needs it.</summary>
internal sealed class SupplyRows
{
    // A limit on a phasor's length is a circle. These are the directions of its tangents: close together for the offers that will
    // be made, and few for later.
    private static readonly Complex[] Fine = Directions(-24, -16, -8, 0, 8, 16, 24), Coarse = Directions(-20, 0, 20), Straight = [1];

    private readonly LinearProgram program;
    private readonly Allocation none;
    private readonly bool[] hasPhasors;
    private readonly double kwPerAmp;
    private readonly int? peak;
    private readonly Dictionary<(int Slot, int Circuit, int Line), int[]> ampsRows = [];
    private readonly Dictionary<(int Slot, int Circuit), int[]> balanceRows = [];
    private readonly Dictionary<(int Slot, int Circuit), int> kwRows = [];
    private readonly Dictionary<int, int> peakRows = [];

    /// <param name="peakCost">Of each kW above the month's peak so far.</param>
    public SupplyRows(LinearProgram program, Allocation none, double peakCost)
    {
        var site = none.Situation.Site;
        (this.program, this.none, kwPerAmp, hasPhasors) = (program, none, site.Volts / 1000, new bool[site.Circuits.Count]);
        foreach (var circuit in site.Outlets.Where(outlet => outlet.Wiring.Name.Contains('-')).SelectMany(outlet => outlet.Circuit.Path))
            hasPhasors[circuit] = true;
        peak = peakCost > 0 ? program.AddVariable(double.PositiveInfinity, -peakCost, least: none.Situation.MonthPeakKw) : null;
    }

    /// <summary>Has each unit of a variable take so many amps of the limits on current and power.</summary>
    public void Occupy(Slot slot, Circuit circuit, Coupling coupling, int variable, double amps)
    {
        foreach (var index in circuit.Path)
        {
            var directions = !hasPhasors[index] ? Straight : slot.Index == 0 ? Fine : Coarse;
            foreach (var (line, perAmp) in double.IsFinite(slot.Limits[index].MaxAmps) ? coupling.Terms : [])
            {
                var rows = AmpsRows(slot, index, line, directions);
                for (var side = 0; side < rows.Length; side++)
                    program.Put(rows[side], variable, amps * Along(perAmp, directions[side]));
            }

            if (double.IsFinite(slot.Limits[index].MaxKw))
                program.Put(KwRow(slot, index), variable, amps * coupling.Phases * kwPerAmp);
        }
    }

    /// <summary>Has each unit of a variable count as so many amps in the balance of the lines.</summary>
    public void Unbalance(Slot slot, Circuit circuit, Coupling coupling, int variable, double amps)
    {
        foreach (var index in coupling.IsBalanced ? [] : circuit.Path.Where(index => double.IsFinite(slot.Limits[index].MaxImbalanceKw)))
        {
            foreach (var (line, perAmp) in coupling.Terms)
                program.Put(BalanceRows(slot, index)[line], variable, amps * perAmp.Real * kwPerAmp);
        }
    }

    /// <summary>Has each unit of a variable count as so many amps towards the month's peak.</summary>
    public void AddToPeak(Slot slot, Coupling coupling, int variable, double amps)
    {
        if (peak is not { } highest)
            return;

        if (!peakRows.TryGetValue(slot.Index, out var row))
        {
            var situation = none.Situation;
            var otherKw = situation.Site.Circuits.Sum(circuit => situation.BuildingOf(circuit).Sum) * kwPerAmp
                + situation.Fixed.Sum(load => load.Amps * situation.Site.KwPerAmp(load.Car.Coupling));
            program.Put(peakRows[slot.Index] = row = program.AddRow(-otherKw), highest, -1);
        }

        program.Put(row, variable, amps * coupling.Phases * kwPerAmp);
    }

    private static Complex[] Directions(params double[] degrees) =>
        [.. degrees.Select(angle => Complex.FromPolarCoordinates(1, double.DegreesToRadians(angle)))];

    private static double Along(Complex current, Complex direction) => (current * Complex.Conjugate(direction)).Real;

    private int[] AmpsRows(Slot slot, int circuit, int line, Complex[] directions)
    {
        if (ampsRows.TryGetValue((slot.Index, circuit, line), out var rows))
            return rows;

        var (outlets, building) = none.Reserved.On(circuit, line);
        var room = slot.Limits[circuit].MaxAmps - building;
        return ampsRows[(slot.Index, circuit, line)] =
            [.. directions.Select(direction => program.AddRow(Math.Max(0, room - Along(outlets, direction))))];
    }

    private int KwRow(Slot slot, int circuit) => kwRows.TryGetValue((slot.Index, circuit), out var row) ? row
        : kwRows[(slot.Index, circuit)] = program.AddRow(Math.Max(0, slot.Limits[circuit].MaxKw - none.Reserved.KwOf(circuit)));

    /// <summary>Each line lies between a common floor and that plus the limit.</summary>
    private int[] BalanceRows(Slot slot, int circuit)
    {
        if (balanceRows.TryGetValue((slot.Index, circuit), out var rows))
            return rows;

        var (floor, given) = (program.AddVariable(double.PositiveInfinity, worth: 0), none.UnbalancedKwOf(circuit));
        var allowed = Math.Max(slot.Limits[circuit].MaxImbalanceKw, given.Max - given.Min);
        rows = [.. Enumerable.Range(0, 3).Select(line => program.AddRow(allowed - given[line], least: -given[line]))];
        foreach (var row in rows)
            program.Put(row, floor, -1);
        return balanceRows[(slot.Index, circuit)] = rows;
    }
}
