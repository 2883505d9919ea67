using System.Collections.Concurrent;
using Trifase.Station.Emulation;

namespace Trifase.Station.Tests.Rig;

/// <summary>An emulated board on a pseudo-terminal, with one frame in twenty damaged in each direction.</summary>
internal sealed class Kit : IDisposable
{
    public const string Newest = "5.2.1";

    private readonly PseudoTerminal terminal = new();
    private readonly EmulatedBoard board;
    private readonly Timer ticks;

    public Kit(string protocol = Newest, double noise = Switch.UsualNoise)
    {
        board = new(EmulatedModel.Of(protocol));
        Line = new(board, seed: 11) { Noise = noise };
        board.Reboot();
        new Thread(() => Line.Serve(terminal.Stream)) { IsBackground = true }.Start();
        ticks = new(_ => Shown.TryAdd(board.Do(now => now.Text), true), null, 0, 50);
    }

    public EmulatedLine Line { get; }

    public string Port => terminal.Device;

    /// <summary>All that has been on the display, since a busy machine may look only after a notice has gone.</summary>
    public ConcurrentDictionary<string, bool> Shown { get; } = [];

    public T Do<T>(Func<EmulatedBoard, T> change) => board.Do(change);

    public void Do(Action<EmulatedBoard> change) => board.Do(now =>
    {
        change(now);
        return 0;
    });

    public Task UntilAsync(Func<EmulatedBoard, bool> holds) =>
        Wait.Until(() => Do(now => Assert.True(holds(now), $"[{now.Text}] {now.Colour}, {now.State} at {now.Amps} A")));

    public Task ShowsAsync(string text, Colour colour) =>
        UntilAsync(now => now.Text.Contains(text, StringComparison.Ordinal) && now.Colour == colour);

    public Task HasShownAsync(string text) =>
        Wait.Until(() => Assert.Contains(Shown.Keys, shown => shown.Contains(text, StringComparison.Ordinal)));

    public Task SleepsAsync() => UntilAsync(now => now is { State: BoardState.Sleeping, IsRelayClosed: false });

    public Task DrawsAsync(int amps) => UntilAsync(now => now.DrawnAmps == amps);

    public void Dispose()
    {
        ticks.Dispose();
        terminal.Dispose();
        Assert.Empty(board.Harm);
    }
}
