namespace Trifase.Ocpp.Tests;

public class TurnstileTests
{
    private Turnstile turnstile = new();

    [Fact]
    public async Task Those_who_find_it_taken_pass_one_by_one_in_their_order()
    {
        Task[] entries = [turnstile.EnterAsync(), turnstile.EnterAsync(), turnstile.EnterAsync()];

        for (var inside = 0; inside < entries.Length; inside++)
        {
            await entries[inside].WaitAsync(Wait.Deadline);
            Assert.All(entries[(inside + 1)..], later => Assert.False(later.IsCompleted));
            turnstile.Leave();
        }

        Assert.True(turnstile.EnterAsync().IsCompleted);
    }
}
