using System.Diagnostics.CodeAnalysis;
using Trifase.Core.Commands;
using Trifase.Core.Storage;

namespace Trifase.Core.Cluster;

/// <summary>
/// Keeps a replaced controller's orders off one connection. What it takes for a lowering needs no commit, and may be a raise by now.
/// Until its successor's first order, the station holds nothing that it does not know of.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore holds no handle, and late callers must still be able to use it.")]
public sealed class OrderGate(Tenures tenures)
{
    private readonly SemaphoreSlim turn = new(1, 1);
    private Tenure? latest;

    public async Task<CommandResult> PassAsync(Tenure tenure, Func<Task<CommandResult>> send)
    {
        await turn.WaitAsync();
        try
        {
            if (tenure != latest && !await StandsAsync(tenure))
                throw new ProblemException(Problem.StationOffline, "Not sent, as the site may have another controller.");
            latest = tenure;
            return await send();
        }
        finally
        {
            turn.Release();
        }
    }

    private async Task<bool> StandsAsync(Tenure tenure)
    {
        try
        {
            return await tenures.StandsAsync(tenure);
        }
        catch (Exception error) when (Database.IsFailure(error))
        {
            return false;
        }
    }
}
