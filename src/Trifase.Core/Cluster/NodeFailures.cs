using Microsoft.Extensions.Hosting;
using Orleans.Services;
using Trifase.Core.Stations;

namespace Trifase.Core.Cluster;

/// <summary>
/// Deals with a call whose node has gone. A grain comes back on another node and all its methods can be repeated, so the call waits for
/// that. A command for a station may have been carried out, and is never repeated.
/// </summary>
internal sealed class NodeFailures(IHostApplicationLifetime lifetime, TimeProvider time) : IOutgoingGrainCallFilter
{
    /// <summary>Longer than it takes to declare a node dead.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20), Pause = TimeSpan.FromMilliseconds(500);

    public Task Invoke(IOutgoingGrainCallContext context) => context.Grain switch
    {
        INodeLinks => CallOnceAsync(context),
        not IGrainService when context.InterfaceMethod?.DeclaringType?.Assembly == typeof(NodeFailures).Assembly => RepeatAsync(context),
        _ => context.Invoke(),
    };

    private static bool IsOfNode(Exception error) => error is OrleansException or TimeoutException;

    private static async Task CallOnceAsync(IOutgoingGrainCallContext context)
    {
        try
        {
            await context.Invoke();
        }
        catch (Exception error) when (IsOfNode(error))
        {
            throw new ProblemException(
                Problem.StationSilent, "The node that holds the station's connection does not answer. The station may still have acted.");
        }
    }

    private async Task RepeatAsync(IOutgoingGrainCallContext context)
    {
        for (var began = time.GetTimestamp(); ; await Task.Delay(Pause, time))
        {
            try
            {
                await context.Invoke();
                return;
            }
            catch (Exception error) when (IsOfNode(error))
            {
                if (time.GetElapsedTime(began) > Patience || lifetime.ApplicationStopping.IsCancellationRequested)
                    throw new ProblemException(Problem.StorageUnavailable, "A node of the cluster does not answer. Try again.");
            }
        }
    }
}
