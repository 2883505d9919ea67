namespace Trifase.EndToEnd.Tests;

public class AccountTests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task An_operator_invites_within_its_own_rights_and_no_secret_is_kept()
    {
        var account = await Api.PostAsync("accounts", new { email = "Staff@Example.test", name = "Staff", role = "readOnly" });
        var path = $"accounts/{account.Text("id")}";

        await Api.ListAsync("accounts?search=staff").ShouldBe(new { email = "staff@example.test", hasPassword = false, invitation = Null });
        (await Api.TryAsync("POST", "accounts", new { email = "staff@example.test", name = "Twin", role = "operator" }))
            .ShouldBeProblem(HttpStatusCode.Conflict);
        (await Api.TryAsync("PATCH", path, new { role = "administrator" })).ShouldBeProblem(HttpStatusCode.Forbidden);
        (await (await Server.NewOperatorAsync()).TryAsync("POST", $"{path}/reset")).ShouldBeProblem(HttpStatusCode.NotFound);
        Assert.DoesNotContain(account.Text("invitation").Split('/')[^1], await Server.StoredTextAsync());
    }

    [Fact]
    public async Task Erasing_a_driver_erases_their_account()
    {
        var email = $"{Api.OperatorId}@example.test";
        await Api.PutAsync("drivers/one");
        await Api.PostAsync("accounts", new { email, name = "One", role = "driver", driver = "one" });
        await Api.ListAsync("tokens?driver=one").ShouldBe(new { type = "app" });

        await Api.DeleteAsync("drivers/one");

        await Api.ListAsync("accounts").ShouldBe();
        Assert.DoesNotContain(email, (await Api.ListAsync("audit")).ToJsonString());
    }

    [Fact]
    public async Task A_driver_blocks_only_their_own_card()
    {
        await Api.PutAsync("drivers/one");
        await Api.PutAsync("tokens/OWN", new { driver = "one" });
        var driver = await Api.NewKeyAsync(new { name = "App", role = "driver", driver = "one" });

        (await driver.PostAsync("tokens/own/block")).ShouldHave(new { status = "blocked" });
        (await driver.TryAsync("POST", $"tokens/{Card}/block")).ShouldBeProblem(HttpStatusCode.NotFound);
    }

    [Fact]
    public async Task An_undo_takes_back_its_own_fields_and_never_a_later_change()
    {
        async Task<string> UndoOfLastAsync() => $"audit/{(await Api.ListAsync("audit"))[0].Text("id")}/undo";
        await Api.PatchAsync($"tokens/{Card}", new { status = "blocked" });
        var blocking = await UndoOfLastAsync();
        await Api.PatchAsync($"tokens/{Card}", new { label = "Later" });

        await Api.PostAsync(blocking);

        (await Api.GetAsync($"tokens/{Card}")).ShouldHave(new { status = "active", label = "Later" });
        (await Api.TryAsync("POST", blocking)).ShouldBeProblem(HttpStatusCode.Conflict, "changed again");
        await Api.DeleteAsync($"tokens/{Card}");
        await Api.PostAsync(await UndoOfLastAsync());
        (await Api.GetAsync($"tokens/{Card}")).ShouldHave(new { label = "Later" });
        (await (await Server.NewOperatorAsync()).TryAsync("POST", blocking)).ShouldBeProblem(HttpStatusCode.NotFound);
    }
}
