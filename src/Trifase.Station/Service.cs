using System.Runtime.InteropServices;
using Trifase.ChargePoint.Sessions;
using Trifase.ChargePoint.Storage;
using Trifase.Station.Display;
using Trifase.Station.Readers;
using Trifase.Station.Setup;

namespace Trifase.Station;

/// <summary>The charger: boards, reader, displays and the link, from the start of the process to its end.</summary>
internal static class Service
{
    /// <summary>A session that a crash has left open is closed by the board's meter, if the board answers within this.</summary>
    private static readonly TimeSpan TimeToMeetBoards = TimeSpan.FromSeconds(30), TimeToSleep = TimeSpan.FromSeconds(3);

    /// <summary>
    /// Over thirty hours of charging, at a reading a minute. The queue is also held in memory, where each takes up to 5 KiB.
    /// </summary>
    private const int MostQueuedMessages = 2000;

    /// <summary>A station that cannot run must not leave its boards as the home chargers that they come up as.</summary>
    public static async Task<int> RunAsync(StationSettings settings)
    {
        try
        {
            return await ServeAsync(settings.Checked());
        }
        catch (Exception error) when (!DataFolder.IsInUse(error))
        {
            await Task.WhenAll(settings.Evses.Where(evse => evse is not null && Ports.IsValid(evse.Port)).Select(TrySleepAsync));
            throw;
        }
    }

    /// <exception cref="UsageException">One of OCPP's settings is unknown, or has a wrong value.</exception>
    public static void RequireKnownKeys(StationSettings settings)
    {
        var store = new VolatileStore();
        List<Board> boards = [.. settings.Evses.Select((evse, index) => new Board(index + 1, evse, new(store, index + 1), (_, _) => { }))];
        Build(new OpenEvseHardware(settings, boards, leave: () => { }),
            new() { Uplink = settings.Uplink(settings.Trust()), Store = store, Version = settings.Version(), Settings = settings.Ocpp });
    }

    private static async Task TrySleepAsync(EvseSettings evse)
    {
        using var over = new CancellationTokenSource(TimeToSleep);
        try
        {
            using var link = new RapiLink(await Ports.OpenAsync(evse.Port, over.Token), _ => { }, over.Token);
            await new BoardClient(link).SleepAsync();
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The error that has brought us here is the one to tell.
        }
    }

    private static async Task<int> ServeAsync(StationSettings settings)
    {
        using var data = new DataFolder(settings.Data);
        using var journal = new Journal(Console.Out);
        using var over = new CancellationTokenSource();
        using var power = new CancellationTokenSource();
        var (words, trust, reader) = (Words.Of(settings.Language), settings.Trust(), CardReaders.Named(settings.Reader));
        var boards = settings.Evses.Select((evse, index) => new Board(index + 1, evse, new(data.Meters, index + 1), journal.Write))
            .ToList();
        boards.ForEach(board => board.Show(words.Starting));
        var hardware = new OpenEvseHardware(settings, boards, leave: power.Cancel);
        var charger = Build(hardware, new()
        {
            Uplink = settings.Uplink(trust),
            Store = data.Charger,
            Version = settings.Version(),
            Settings = settings.Ocpp,
            Trust = trust,
            Signer = settings.Sign ? new OcmfSigner(data.MeterKey) : null,
            AbandonedAfter = settings.AbandonedMinutes == 0 ? Timeout.InfiniteTimeSpan : TimeSpan.FromMinutes(settings.AbandonedMinutes),
            MaxQueuedMessages = MostQueuedMessages,
        });
        charger.Logged += entry => journal.Write(entry.Evse, entry.Text);

        var stop = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        void OnSignal(PosixSignalContext signal) => signal.Cancel = stop.TrySetResult();
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);

        // Only the charger ever returns. Any other part ends by a fault of ours, which must end the process too.
        List<Task> parts = [.. boards.Select(board => Task.Run(() => board.RunAsync(over.Token)))];
        try
        {
            await Task.WhenAny(Task.WhenAll(boards.Select(board => board.Met)), Task.Delay(TimeToMeetBoards), Task.WhenAny(parts));
            var running = charger.RunAsync(power.Token);
            parts.Add(new Panel(charger, boards, words).RunAsync(over.Token));
            parts.Add(new CardDesk(reader, card => charger.Present(new(card)), hardware.ReportReader).RunAsync(over.Token));
            parts.Add(Systemd.SuperviseAsync(() => charger.View is not null && boards.TrueForAll(board => board.IsAlive), over.Token));
            await await Task.WhenAny([running, stop.Task, .. parts]);

            // A charger that is just restarting cannot hear it.
            for (; !running.IsCompleted; await Task.WhenAny(running, Task.Delay(TimeSpan.FromSeconds(1))))
                charger.ShutDown();
            await running;
            return 0;
        }
        finally
        {
            await power.CancelAsync();
            await Task.WhenAny(Task.WhenAll(boards.Select(board => board.RetireAsync(words.OutOfService))), Task.Delay(TimeToSleep));
            await over.CancelAsync();
            await Task.WhenAll(parts.Take(boards.Count)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static Charger Build(IHardware hardware, ChargerOptions options)
    {
        try
        {
            return new(hardware, options);
        }
        catch (ArgumentException error)
        {
            throw new UsageException($"ocpp: {error.Message}");
        }
    }
}
