using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Trifase.Core.Cluster;

namespace Trifase.Core.Tests;

public class GrainCallTests
{
    [Fact]
    public async Task A_call_from_another_thread_is_sent_from_the_pool()
    {
        var wasOnPool = new TaskCompletionSource<bool>();
        var builder = Host.CreateEmptyApplicationBuilder(null).UseOrleans(silo => silo.RunAlone().AddOutgoingGrainCallFilter(call =>
        {
            if (call.Grain is IManagementGrain)
                wasOnPool.TrySetResult(Thread.CurrentThread.IsThreadPoolThread);
            return call.Invoke();
        }));
        using var host = builder.Build();
        await host.StartAsync(TestContext.Current.CancellationToken);
        var grain = host.Services.GetRequiredService<IGrainFactory>().GetGrain<IManagementGrain>(0);

        var hosts = await await Task.Factory.StartNew(
            () => grain.GetHosts(), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        Assert.Single(hosts);
        Assert.True(await wasOnPool.Task);
        await host.StopAsync(TestContext.Current.CancellationToken);
    }
}
