using System.Diagnostics.CodeAnalysis;
using Trifase.Acceptance;
using Trifase.Acceptance.Results;
using Trifase.Acceptance.Serving;
using Trifase.Core.Stations;

namespace Trifase.Core.Acceptance;

/// <summary>A sitting that is under way.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The source has no timer, and a late stop must still be able to use it.")]
internal sealed class LiveRun(Station station, RunRecord record, TestServer server, Runner runner, ConsolePerson person)
{
    private readonly CancellationTokenSource stop = new(), abandon = new();

    public Station Station => station;

    public RunRecord Record => record;

    public TestServer Server => server;

    public ConsolePerson Person => person;

    public AcceptanceRun Run => runner.Run;

    public Task StopAsync() => stop.CancelAsync();

    public Task AbandonAsync() => abandon.CancelAsync();

    public Task<AcceptanceRun> RunAsync() => runner.RunAsync(stop.Token, abandon.Token);
}

/// <summary>A person who reads their instructions on a page, or from the API.</summary>
internal sealed class ConsolePerson : IPerson
{
    private volatile Asked? asked;

    public Instruction? Waiting => asked is { Answer.Task.IsCompleted: false } open ? open.Instruction : null;

    public async Task<bool> DoAsync(Instruction instruction, CancellationToken cancellation)
    {
        var mine = asked = new(instruction, new(TaskCreationOptions.RunContinuationsAsynchronously));
        using var over = cancellation.Register(() => mine.Answer.TrySetCanceled(cancellation));
        return await mine.Answer.Task;
    }

    /// <summary>False if it is not the one that waits.</summary>
    public bool Answer(InstructionAnswer answer) =>
        asked is { } open && open.Instruction.Number == answer.Instruction && open.Answer.TrySetResult(answer.Done);

    private sealed record Asked(Instruction Instruction, TaskCompletionSource<bool> Answer);
}
