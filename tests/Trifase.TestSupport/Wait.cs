namespace Trifase.TestSupport;

public static class Wait
{
    /// <summary>Only ever reached by a test that fails, so it is generous enough for a busy machine.</summary>
    public static readonly TimeSpan Deadline = TimeSpan.FromSeconds(60);

    /// <summary>Repeats a check until it stops throwing.</summary>
    public static async Task Until(Func<Task> check)
    {
        using var deadline = new CancellationTokenSource(Deadline);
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

    public static Task Until(Action check) => Until(() =>
    {
        check();
        return Task.CompletedTask;
    });
}
