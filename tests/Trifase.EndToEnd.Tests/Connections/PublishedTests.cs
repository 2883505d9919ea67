using Trifase.EndToEnd.Tests.Money;

namespace Trifase.EndToEnd.Tests.Connections;

/// <summary>A public station that a partner has fetched.</summary>
public abstract class PublishedTests(SharedServer shared) : MoneyTests(shared)
{
    protected static object Place { get; } = new { latitude = -34.9, longitude = -56.16 };

    protected string LocationId { get; private set; } = "";

    protected string EvseUid { get; private set; } = "";

    protected async Task<Charger> PublishAsync(Emsp emsp, object? tariff = null)
    {
        var charger = await OpenAsync(tariff);
        await Api.PatchAsync("roaming-settings", new { countryCode = "UY", partyId = "CDS" });
        await Api.PatchAsync(
            "sites/park", new { name = "Rambla", address = "Rambla Sur 1", city = "Montevideo", timeZone = "America/Montevideo" });
        await Api.PatchAsync("stations/CP1", new { position = Place, reservable = true });
        await charger.StatusAsync("Available");
        await emsp.RegisterAsync(Api);
        var location = (await emsp.PullAsync("locations", new { evses = new[] { new { status = "AVAILABLE" } } }))[0]!;
        (LocationId, EvseUid) = (location.Text("id"), location["evses"]![0].Text("uid"));
        return charger;
    }
}
