using System.Text.Json.Nodes;

namespace Trifase.Station.Tests.Rig;

public abstract class StationTests(SharedServer shared) : OperatorTests(shared)
{
    protected Task UntilStatusAsync(params string[] statuses) => Wait.Until(async () => Assert.Equal(
        statuses, (await Api.GetAsync("stations/CP1"))["connectors"]!.AsArray().Where(one => (int)one!["evse"]! > 0)
            .Select(one => one.Text("status"))));

    /// <summary>The newest.</summary>
    protected async Task<JsonNode> UntilSessionAsync(object expected)
    {
        JsonNode found = null!;
        await Wait.Until(async () => found = (await Api.ListAsync("sessions"))[0].ShouldHave(expected));
        return found;
    }

    private protected async Task<Pi> StartAsync(Kit[] kits, object? settings = null, string language = "en", Uri? url = null)
    {
        await Api.AddOpenStationsAsync("CP1");
        var pi = new Pi(url ?? Api.StationUrl("CP1"), kits, settings, language).Start();
        foreach (var kit in kits)
            await kit.ShowsAsync(language == "en" ? "Present your|card" : "Acerque su|tarjeta", Colour.Green);
        return pi;
    }

    private protected async Task ChargeAsync(Pi pi, Kit kit)
    {
        kit.Do(board => board.IsPlugged = true);
        pi.Swipe(Card);
        await kit.UntilAsync(board => board.DrawnAmps > 0 && board.Text.StartsWith("Charging", StringComparison.Ordinal));
        await UntilSessionAsync(new { status = "active" });
    }
}
