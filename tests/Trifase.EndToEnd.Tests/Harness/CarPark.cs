namespace Trifase.EndToEnd.Tests.Harness;

/// <summary>The site <c>park</c>: 40 A, and the chargers CP1, CP2 and so on, all on L1.</summary>
public sealed class CarPark(Api api, params ProfileCharger[] chargers) : IDisposable
{
    public ProfileCharger this[int index] => chargers[index];

    public static object Document(int outlets = 2, object? building = null, string policy = "fair") => new
    {
        volts = 230,
        policy,
        circuits = new[] { new { id = "main", maxAmps = 40, building } },
        outlets = Enumerable.Range(1, outlets).Select(number => new { station = $"CP{number}", wiring = "L1", maxAmps = 32 }),
    };

    /// <summary>One charger of each version, each holding its default.</summary>
    public static Task<CarPark> OpenAsync(Api api, object? document = null) =>
        new CarPark(api, new(api, "CP1"), new(api, "CP2", V201)).ConnectAsync(document);

    public async Task<CarPark> ConnectAsync(object? document = null)
    {
        await api.PutAsync("sites/park", document ?? Document(chargers.Length));
        foreach (var (index, charger) in chargers.Index())
        {
            await api.AddOpenStationsAsync($"CP{index + 1}");
            await charger.ConnectAsync();
        }

        await Wait.Until(async () => Assert.All((await OutletsAsync()).Each<string>("reason"), reason => Assert.Equal("free", reason)));
        return this;
    }

    public async Task<System.Text.Json.Nodes.JsonArray> OutletsAsync() => (await api.GetAsync("sites/park/load"))["outlets"]!.AsArray();

    /// <summary>Waits until the chargers draw this and the server knows it. They report meanwhile, and must never pass 40 A.</summary>
    public async Task ShouldDrawAsync(params double[] amps)
    {
        var most = 0.0;
        await Wait.Until(async () =>
        {
            most = Math.Max(most, chargers.Sum(charger => charger.Amps));
            var drawn = Array.ConvertAll(chargers, charger => charger.Amps);
            foreach (var charger in chargers.Where(charger => charger.IsCharging && !charger.Link.Closed.IsCompleted))
                await charger.ReportAsync(charger.Amps);
            Assert.Equal(amps, drawn);
            Assert.Equal(amps, (await OutletsAsync()).Each<double>("offerAmps"));
        });
        Assert.InRange(most, 0, 40);
    }

    public void Dispose() => Array.ForEach(chargers, charger => charger.Dispose());
}
