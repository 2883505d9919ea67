using System.Security.Cryptography;
using System.Text;
using System.Xml.Linq;

namespace Trifase.EndToEnd.Tests.Money;

public class CdrTests(SharedServer shared) : MoneyTests(shared)
{
    [Fact]
    public async Task A_correction_is_a_credit_and_a_new_record_and_the_money_follows()
    {
        using var charger = await OpenAsync();
        await BookAsync("gift", "bonus", 50);
        var first = (await ChargeAsync(charger))[0]!;
        var session = $"sessions/{first["record"].Text("session")}";
        await BalanceShouldBe(new { balance = -35.4, bonus = 0 });

        await Api.PostAsync($"{session}/correct", new { reason = "Half of it was a test", energyWh = 3500 });

        await Api.UntilListAsync(
            "cdrs", new { record = new { billed = new { inclVat = 42.7 }, corrected = true } },
            new { record = new { creditOf = 1, energyWh = -7000, billed = new { inclVat = -85.4 } } },
            new { creditedBy = "2", record = first["record"] });
        await BalanceShouldBe(new { balance = 7.3, bonus = 7.3 });
        await Api.ListAsync("balances?site=park").ShouldBe(new { balance = 3.5 });

        await Api.PostAsync("cdrs/3/credit", new { reason = "Goodwill" });
        (await Api.TryAsync("POST", "cdrs/3/credit", new { reason = "Again" })).ShouldBeProblem(HttpStatusCode.Conflict);
        await Api.PostAsync($"{session}/correct", new { reason = "Looked at once more" });
        await charger.StopAsync(await charger.StartAsync(60, 7000), 70, 7000);
        await Api.UntilAsync("cdrs?limit=1", new { items = new[] { new { id = "5", record = new { energyWh = 0 } } } });
        (await Api.GetAsync(session)).ShouldHave(new { cdr = "4", cost = new { inclVat = 0 } });
        await BalanceShouldBe(new { balance = 50, bonus = 50 });
    }

    [Fact]
    public async Task A_flagged_session_waits_for_its_review_and_a_group_that_pays_gets_the_statement()
    {
        using var charger = await OpenAsync();
        await Api.PutAsync("groups/fleet", new { billing = "postpaid" });
        await Api.PatchAsync("drivers/ana", new { group = "fleet" });
        var lost = await charger.StartAsync();
        await charger.MeterAsync(lost, 10, 2000);
        await charger.StopAsync(await charger.StartAsync(20, 2000), 30, 4000);
        await Api.UntilListAsync("cdrs", new { record = new { energyWh = 2000 } });

        await Api.PostAsync(
            $"sessions/{(await Api.ListAsync("sessions?needsReview=true"))[0].Text("id")}/correct", new { reason = "Plausible" });

        await Api.UntilListAsync("cdrs", new { record = new { energyWh = 1000, flags = (string[])["missingStop"] } }, new { });
        (await Api.GetAsync($"statements/{In(0)[..7]}?group=fleet"))
            .ShouldHave(new { balances = new[] { new { opening = 0, chargesExclVat = 30, chargesInclVat = 36.6, closing = -36.6 } } });
        (await Api.GetAsync($"statements/{In(0)[..7]}?driver=ana")).ShouldHave(new { lines = None });
    }

    [Fact]
    public async Task A_reservation_that_expires_pays_its_fee()
    {
        var expiry = new { price_components = new[] { Part("FLAT", 100) }, restrictions = new { reservation = "RESERVATION_EXPIRES" } };
        using var charger = await OpenAsync(new { currency = "UYU", elements = new[] { expiry } });
        await Api.PatchAsync("stations/CP1", new { reservable = true });
        await Api.PatchAsync("settings", new { reservationGraceSeconds = 6 });
        await charger.StatusAsync("Available");

        var booking = await Api.PostAsync("reservations", new { station = "CP1", evse = 1, token = Card, from = In(0), until = In(30) });

        await Api.UntilListAsync("cdrs", new { record = new { reservation = booking.Text("id"), billed = new { inclVat = 122 } } });
        await BalanceShouldBe(new { balance = -122 });
    }

    [Theory]
    [InlineData(V16, 8000, true, null)]
    [InlineData(V201, 8000, true, null)]
    [InlineData(V21, 7000, true, "signedEnergyDiffers")]
    [InlineData(V16, 8000, false, "badSignature")]
    public async Task Signed_readings_are_checked_against_the_registered_key(string protocol, int signedWh, bool isOwnKey, string? flag)
    {
        using var charger = await OpenAsync(protocol: protocol);
        using ECDsa meter = ECDsa.Create(ECCurve.NamedCurves.nistP256), other = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        await Api.PutAsync("meters/M1", new { station = "CP1", publicKey = (isOwnKey ? meter : other).ExportSubjectPublicKeyInfoPem() });
        var record = Sign(meter, signedWh);

        await (protocol == V16
            ? SendAs16Async(charger, Encoding.UTF8.GetBytes(record))
            : SendAs2xAsync(charger, Encoding.UTF8.GetBytes(record)));

        var session = (await Api.UntilListAsync(
            "sessions", flag is null ? new { cdr = "1" } : new { cdr = Null, flags = new[] { flag } }))[0].Text("id");
        var file = XElement.Load(new MemoryStream(await Api.DownloadAsync($"sessions/{session}/signed.xml")));
        Assert.Equal(record, file.Descendants("signedData").Single().Value);
        if (flag is not null)
            await Api.PostAsync($"sessions/{session}/correct", new { reason = "The meter was swapped" });
        await Api.UntilListAsync("cdrs", new { record = new { energyWh = 7000, flags = flag is null ? [] : new[] { flag } } });

        await Api.DeleteAsync("drivers/ana");
        (await Api.GetAsync($"sessions/{session}/signed")).ShouldHave(new { records = None });
    }

    [Fact]
    public async Task A_signed_record_verifies_only_one_session()
    {
        using var charger = await OpenAsync();
        using var meter = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        await Api.PutAsync("meters/M1", new { station = "CP1", publicKey = meter.ExportSubjectPublicKeyInfoPem() });

        foreach (var minute in new[] { 0, 90 })
            await SendAs16Async(charger, Encoding.UTF8.GetBytes(Sign(meter, 8000)), minute);

        await Api.UntilListAsync("sessions", new { flags = (string[])["signedEnergyDiffers"] }, new { cdr = "1" });
    }

    [Fact]
    public async Task A_group_goes_on_paying_for_a_driver_who_is_erased()
    {
        using var charger = await OpenAsync();
        await Api.PutAsync("groups/fleet", new { billing = "postpaid" });
        await Api.PatchAsync("drivers/ana", new { group = "fleet" });
        var transaction = await charger.StartAsync();

        await Api.DeleteAsync("drivers/ana");
        await charger.StopAsync(transaction);

        await Api.UntilListAsync("balances?group=fleet", new { balance = -85.4 });
    }

    private static string Sign(ECDsa meter, int endWh)
    {
        var payload =
            $$"""{"PG":"T1","MS":"M1","ID":"{{Card}}","RD":[{"TX":"B","RV":1000,"RU":"Wh","ST":"G"},{"TX":"E","RV":{{endWh}}}]}""";
        var signature = meter.SignData(Encoding.UTF8.GetBytes(payload), HashAlgorithmName.SHA256, DSASignatureFormat.Rfc3279DerSequence);
        return $$"""OCMF|{{payload}}|{"SD":"{{Convert.ToHexString(signature)}}"}""";
    }

    private static async Task SendAs16Async(Charger charger, byte[] record, int minute = 0)
    {
        var sampledValue = new[] { new { value = Convert.ToHexString(record), format = "SignedData", context = "Transaction.End" } };
        await charger.CallAsync("StopTransaction", new
        {
            transactionId = await charger.StartAsync(minute),
            meterStop = 8000,
            timestamp = At(minute + 60),
            transactionData = new[] { new { timestamp = At(minute + 60), sampledValue } },
        });
    }

    private static async Task SendAs2xAsync(Charger charger, byte[] record)
    {
        var signedMeterValue =
            new { signedMeterData = Convert.ToBase64String(record), encodingMethod = "OCMF", signingMethod = "", publicKey = "" };
        await charger.EventAsync("Started", 0);
        await charger.EventAsync("Ended", 1,
            new { meterValue = new[] { new { timestamp = At(10), sampledValue = new[] { new { value = 8000, signedMeterValue } } } } });
    }
}
