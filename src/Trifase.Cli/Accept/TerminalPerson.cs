using System.Threading.Channels;
using Trifase.Acceptance;

namespace Trifase.Cli.Accept;

/// <summary>Somebody at the keyboard, or a program that answers each instruction with one line.</summary>
internal sealed class TerminalPerson : IPerson
{
    /// <summary>An Enter so soon was meant for the instruction before, which the messages had already ended.</summary>
    private static readonly TimeSpan TooSoon = TimeSpan.FromSeconds(1);

    private readonly Channel<string> lines = Channel.CreateBounded<string>(16);
    private readonly Checklist screen;
    private int unanswered;

    public TerminalPerson(Checklist screen)
    {
        this.screen = screen;
        new Thread(Read) { IsBackground = true }.Start();
    }

    public async Task<bool> DoAsync(Instruction instruction, CancellationToken cancellation)
    {
        screen.Ask(instruction,
            instruction.NeedsAnswer ? "Then press Enter. To skip the test, type s first." : "Press Enter only if nothing happens.");
        unanswered = Console.IsInputRedirected ? unanswered + 1 : 1;
        if (!Console.IsInputRedirected)
        {
            await Task.Delay(TooSoon, cancellation);
            while (lines.Reader.TryRead(out _))
            {
            }
        }

        while (await lines.Reader.WaitToReadAsync(cancellation))
        {
            if (lines.Reader.TryRead(out var line) && --unanswered == 0)
                return line.Trim().ToLowerInvariant() is not ("s" or "skip" or "saltar");
        }

        screen.Warn("Standard input has ended, so nobody can answer. With nobody at the charger, use --unattended.");
        return false;
    }

    private void Read()
    {
        while (Console.ReadLine() is { } line)
            lines.Writer.WriteAsync(line).AsTask().Wait();
        lines.Writer.Complete();
    }
}
