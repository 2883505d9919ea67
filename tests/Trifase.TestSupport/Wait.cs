namespace Trifase.TestSupport;

public static class Wait
{
    /// <summary>Only ever reached by a test that fails, so it is generous enough for a busy machine.</summary>
    public static readonly TimeSpan Deadline = TimeSpan.FromSeconds(60);

    /// <summary>Repeats a check until it stops throwing.</summary>
    public static async Task Until(Func<Task> check, TimeSpan? patience = null)
    {
        using var deadline = new CancellationTokenSource(patience ?? Deadline);
        for (var pause = 25; ; pause = Math.Min(pause + 25, 250))
        {
            try
            {
                await check();
                return;
            }
            catch (Exception) when (!deadline.IsCancellationRequested)
            {
                await Task.Delay(pause);
            }
        }
    }

    public static Task Until(Action check, TimeSpan? patience = null) => Until(() =>
    {
        check();
        return Task.CompletedTask;
    }, patience);
}
