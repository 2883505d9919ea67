using Orleans.CodeGeneration;

namespace Trifase.Core.Cluster;

/// <summary>
/// Makes every call that awaits an answer on the thread pool. Orleans takes an object for it from the calling thread's store, and puts
/// that into the store of the pool thread that ends it. Those stores have no limit, so each call from a socket's or a commit's thread
/// would leave one behind for good.
/// </summary>
internal sealed class PoolThreadCalls : IOutgoingGrainCallFilter
{
    public Task Invoke(IOutgoingGrainCallContext context) =>
        Thread.CurrentThread.IsThreadPoolThread || context.Request is IRequest { Options: InvokeMethodOptions.OneWay }
            ? context.Invoke()
            : Task.Run(context.Invoke);
}
