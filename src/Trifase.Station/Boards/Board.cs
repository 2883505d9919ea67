using System.Diagnostics;
using System.Threading.Channels;
using Trifase.Station.Display;
using Trifase.Station.Setup;

namespace Trifase.Station.Boards;

/// <summary>What the charger wants of a board.</summary>
/// <param name="Amps">0 has it sleep.</param>
/// <param name="Number">Rises with each change of the occupancy, so that a reading can tell that it came after one.</param>
internal sealed record Orders(int Amps = 0, Occupancy Occupancy = Occupancy.Idle, int Number = 0, Screen? Screen = null);

/// <summary>What a board was last found to do.</summary>
/// <param name="IsWithholding">It cannot give as little as it is offered, and so gives nothing.</param>
/// <param name="RestsSince">The number of the orders under which its meter was read with the power off.</param>
internal sealed record Sight(
    Pilot Pilot, Fault? Fault, decimal Amps = 0, int OfferedAmps = 0, decimal? Volts = null, decimal? Celsius = null, int RestsSince = -1,
    bool IsWithholding = false);

/// <summary>
/// One board for as long as the program runs: takes orders, tells what it sees, and finds the board again when it is lost.
/// </summary>
internal sealed class Board(int number, EvseSettings settings, EnergyRegister register, Action<int, string> log)
{
    private const int UsualAmps = 32, UsualVolts = 230;

    private static readonly TimeSpan Retry = TimeSpan.FromMilliseconds(500), LongestRound = TimeSpan.FromSeconds(60);

    private readonly Channel<bool> wakes = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private readonly TaskCompletionSource met = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource retired = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock gate = new();
    private volatile Orders orders = new();
    private volatile Sight sight = new(Pilot.NoVehicle, BoardFaults.Lost);
    private volatile bool isRetiring;
    private long activeAt = Stopwatch.GetTimestamp();
    private int rebootWanted;

    public event Action? Changed;

    public EvseSettings Settings => settings;

    public EnergyRegister Register => register;

    public Orders Orders => orders;

    public Sight Sight => sight;

    /// <summary>Completes once it sleeps and its meter has been read.</summary>
    public Task Met => met.Task;

    public bool IsAlive => Stopwatch.GetElapsedTime(Volatile.Read(ref activeAt)) < LongestRound;

    /// <summary>Never above what the board was set to by whoever installed it.</summary>
    public int MaxAmps =>
        Math.Clamp(Math.Min(settings.MaxAmps ?? int.MaxValue, register.HighestAmps ?? settings.MaxAmps ?? UsualAmps), 6, 80);

    public decimal Volts => sight.Volts ?? settings.Volts ?? UsualVolts;

    public bool IsRetiring => isRetiring;

    public bool HasNews => wakes.Reader.Count > 0;

    public EvseState State =>
        new(sight.Pilot, sight.Fault, IsMeterMoving: sight.RestsSince < orders.Number && sight.Fault != BoardFaults.Lost,
            IsWithholding: sight.IsWithholding);

    public void Offer(int amps) => Order(now => now with { Amps = Math.Min(amps, MaxAmps) });

    public void Occupy(Occupancy occupancy) => Order(now => now with { Occupancy = occupancy, Number = now.Number + 1 });

    public void Show(Screen screen) => Order(now => isRetiring ? now : now with { Screen = screen });

    /// <summary>Only a restart leads a board out of some faults. A sound one is spared it, since it would come up awake.</summary>
    public void RebootIfFaulted()
    {
        Volatile.Write(ref rebootWanted, sight.Fault is { Latches: true } ? 1 : 0);
        Wake();
    }

    public bool TakeReboot() => Interlocked.Exchange(ref rebootWanted, 0) == 1;

    /// <summary>Completes once it sleeps and shows this.</summary>
    public Task RetireAsync(Screen last)
    {
        Order(now => new(0, Occupancy.Idle, now.Number + 1, last));
        isRetiring = true;
        Wake();
        return sight.Fault == BoardFaults.Lost ? Task.CompletedTask : retired.Task;
    }

    public async Task RunAsync(CancellationToken over)
    {
        for (string? told = null; ; await Task.Delay(Retry, over))
        {
            Volatile.Write(ref activeAt, Stopwatch.GetTimestamp());
            try
            {
                using var driver = new BoardDriver(this, await Ports.OpenAsync(settings.Port, over), over);
                var model = await driver.MeetAsync();
                told = null;
                var news = $"Board on {settings.Port}: firmware {model.Firmware}, protocol {model.Protocol}, up to {MaxAmps} A";
                log(number, news);
                while (true)
                {
                    var followed = orders;
                    await EndRoundAsync(followed, await driver.RoundAsync(), over);
                }
            }
            catch (IOException error)
            {
                if (told != error.Message)
                    log(number, $"Board on {settings.Port}: {told = error.Message}");
                See(sight with
                {
                    Fault = BoardFaults.Lost,
                    Pilot = sight.Pilot == Pilot.NoVehicle ? Pilot.NoVehicle : Pilot.Connected,
                    Amps = 0
                });
            }
            finally
            {
                register.Keep();
            }
        }
    }

    public void Wake() => wakes.Writer.TryWrite(true);

    /// <summary>The charger has acted on it by the time that this returns.</summary>
    public void See(Sight now)
    {
        var before = State;
        sight = now;
        if (State != before)
            Changed?.Invoke();
    }

    private async Task EndRoundAsync(Orders followed, bool isShown, CancellationToken over)
    {
        Volatile.Write(ref activeAt, Stopwatch.GetTimestamp());
        if (sight.RestsSince >= 0)
            met.TrySetResult();
        if (isRetiring && isShown && followed == orders && sight.OfferedAmps == 0)
            retired.TrySetResult();

        // Notifications bring the news; asking is for the meter, and for those that were lost.
        using var pause = CancellationTokenSource.CreateLinkedTokenSource(over);
        pause.CancelAfter(State.IsMeterMoving ? 100 : 500);
        await ((Task)wakes.Reader.ReadAsync(pause.Token).AsTask()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        over.ThrowIfCancellationRequested();
    }

    private void Order(Func<Orders, Orders> change)
    {
        lock (gate)
        {
            if (change(orders) is var changed && changed == orders)
                return;
            orders = changed;
        }

        Wake();
    }
}
