using Trifase.Core.Chores;
using Trifase.Core.Drivers;
using Trifase.Core.Storage;

namespace Trifase.Core.Tests;

public class LookoutTests(Store store) : IClassFixture<Store>
{
    private readonly Database database = store.Get<Database>();

    [Fact]
    public async Task A_chore_has_its_cue_for_as_long_as_any_of_its_conditions_finds_a_row()
    {
        IChore timed = new Chore("vehicles WHERE id = 'none'", "tokens WHERE expires_at <= @now"), idle = new Chore("vehicles");
        var (always, token) = (new Chore(), new Token { Id = "CARD", Uid = "CARD", ExpiresAt = store.Time.Now().AddMinutes(1) });
        var lookout = new Lookout([always, idle, timed], database, store.Time);
        var waiting = lookout.CueAsync(timed);
        await database.WriteAsync("somebody", db => db.AddAsync(token).AsTask());

        Assert.Equal([true, false, false], await LookAsync(lookout, always, idle, timed));
        store.Time.Advance(TimeSpan.FromMinutes(1));
        Assert.Equal([true, false, true], await LookAsync(lookout, always, idle, timed));
        Assert.True(waiting.IsCompleted);

        await database.WriteAsync("somebody", db => Task.FromResult(db.Remove(token)));
        Assert.Equal([true, false, false], await LookAsync(lookout, always, idle, timed));
    }

    [Fact]
    public async Task When_it_cannot_look_every_chore_gets_its_rounds()
    {
        IChore idle = new Chore("vehicles"), broken = new Chore("no_such_table");
        var lookout = new Lookout([idle, broken], database, store.Time);

        Assert.True(Database.IsFailure(await Assert.ThrowsAnyAsync<Exception>(() => lookout.RunAsync(default))));

        Assert.True(lookout.CueAsync(idle).IsCompleted && lookout.CueAsync(broken).IsCompleted);
    }

    private static async Task<List<bool>> LookAsync(Lookout lookout, params IChore[] chores)
    {
        await lookout.RunAsync(default);
        return [.. chores.Select(chore => lookout.CueAsync(chore).IsCompleted)];
    }

    private sealed class Chore(params string[] cues) : IChore
    {
        public string[] Cues => cues;

        public Task RunAsync(CancellationToken stopping) => Task.CompletedTask;
    }
}
