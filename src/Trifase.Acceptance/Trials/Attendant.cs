namespace Trifase.Acceptance.Trials;

/// <summary>The person, as a test sees them.</summary>
internal sealed class Attendant(Trial trial)
{
    /// <summary>What they must still undo, the last first.</summary>
    public Stack<Instruction> Owed { get; } = [];

    /// <summary>Returns when they say that it is done, or the messages show it.</summary>
    /// <param name="isShown">Null where no message will.</param>
    public async Task AskAsync(Instruction instruction, Func<bool>? isShown = null)
    {
        if (!await TryAskAsync(instruction, isShown))
            throw TestEnded.Skip($"This was not done: {instruction.Text}");
    }

    /// <summary>For something that they must undo, however the test ends.</summary>
    public async Task AskAsync(Instruction instruction, Instruction undo, Func<bool> isShown)
    {
        Owed.Push(undo);
        if (await TryAskAsync(instruction, isShown))
            return;
        Owed.Pop();
        throw TestEnded.Skip($"This was not done: {instruction.Text}");
    }

    public Task UndoAsync(Func<bool> isShown) => AskAsync(Owed.Pop(), isShown);

    public async Task<bool> TryAskAsync(Instruction instruction, Func<bool>? isShown = null)
    {
        if (trial.Sitting.Options.Person is not { } person)
            return false;

        using var over = CancellationTokenSource.CreateLinkedTokenSource(trial.Stop);
        trial.Transcript.Add(EvidenceSource.Person, instruction.Text, Happening.Other);
        var answer = person.DoAsync(
            instruction with { Number = trial.Sitting.NextInstruction(), NeedsAnswer = isShown is null }, over.Token);
        _ = answer.ContinueWith(_ => trial.Transcript.Wake(), TaskScheduler.Default);
        try
        {
            return await trial.UntilAsync(() => answer.IsCompleted || isShown?.Invoke() == true, trial.Pace.Person)
                && (!answer.IsCompleted || await answer);
        }
        finally
        {
            await over.CancelAsync();
            await ((Task)answer).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
