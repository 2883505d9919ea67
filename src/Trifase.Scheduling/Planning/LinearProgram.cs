using Google.OrTools.LinearSolver;

namespace Trifase.Scheduling.Planning;

/// <summary>A linear programme to maximise, solved by GLOP. Variables and rows are numbers.</summary>
internal sealed class LinearProgram : IDisposable
{
    private readonly Solver solver = Solver.CreateSolver("GLOP") ?? throw new InvalidOperationException("The solver is not available.");
    private readonly Objective objective;
    private readonly List<Variable> variables = [];
    private readonly List<Constraint> rows = [];

    public LinearProgram()
    {
        objective = solver.Objective();
        objective.SetMaximization();

        // Presolving would discard the basis, from which the next solution is only a few steps away.
        solver.SetSolverSpecificParametersAsString("use_preprocessing:false");
    }

    public double Value => objective.Value();

    public double this[int variable] => variables[variable].SolutionValue();

    public int AddVariable(double most, double worth, double least = 0)
    {
        variables.Add(solver.MakeNumVar(least, most, ""));
        objective.SetCoefficient(variables[^1], worth);
        return variables.Count - 1;
    }

    public int AddRow(double most, double least = double.NegativeInfinity)
    {
        rows.Add(solver.MakeConstraint(least, most));
        return rows.Count - 1;
    }

    public void Put(int row, int variable, double factor) => rows[row].SetCoefficient(variables[variable], factor);

    public void Bound(int variable, double least, double most) => variables[variable].SetBounds(least, most);

    /// <summary>False if it has no solution.</summary>
    public bool Solve(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        Solver.ResultStatus status;
        using (cancellation.Register(() => solver.InterruptSolve()))
            status = solver.Solve();
        cancellation.ThrowIfCancellationRequested();
        return status == Solver.ResultStatus.OPTIMAL;
    }

    public void Dispose() => solver.Dispose();
}
