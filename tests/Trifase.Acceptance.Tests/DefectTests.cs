using System.Net.Security;
using Trifase.Acceptance.Plans;
using Trifase.Acceptance.Serving;
using Trifase.ChargePoint.Simulation;

namespace Trifase.Acceptance.Tests;

public class DefectTests
{
    public static TheoryData<string, string> Named => [.. Defects.All.Select(defect => (defect.Test, defect.Name))];

    [Theory]
    [MemberData(nameof(Named))]
    public async Task A_test_fails_a_charger_that(string test, string name)
    {
        var defect = Defects.All.Single(one => (one.Test, one.Name) == (test, name));
        await using var factory = new Factory(test == "power-sharing" ? time => new DualDcHardware("SN-1", time) : null, defect.Plan);
        defect.Build(factory);

        var run = await factory.SitAsync(test);

        Assert.NotEmpty(run.Of(test).ShouldBe(TestVerdict.Failed, defect.Detail).Messages);
    }

    [Fact]
    public void No_test_lacks_a_defect_that_fails_it() => Assert.Equal(
        ["key-lengths", "tls-suites", "tls-version"],
        Enum.GetValues<TestPlan>().SelectMany(AcceptanceRun.IdsOf).Except(Defects.All.Select(defect => defect.Test)).Order());

    [Theory]
    [InlineData("tls-version", "only TLS 1.1", 1, 256, 2048)]
    [InlineData("tls-suites", "2 of the four, and neither pair whole", 2, 256, 2048)]
    [InlineData("key-lengths", "only 192 bits", 2, 192, 2048)]
    [InlineData("key-lengths", "RSA key has only 1024 bits", 2, 256, 1024)]
    public async Task A_weak_handshake_fails(string test, string detail, int minor, int curveBits, int rsaBits)
    {
        TlsCipherSuite[] halves = [TlsCipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256, TlsCipherSuite.TLS_RSA_WITH_AES_128_GCM_SHA256];
        var server = new TestServer(TimeProvider.System);
        server.Attach(
            new(null!, () => { }, new("https://localhost"), NamesProtocol: true, new(new(1, minor), halves, [curveBits], (true, rsaBits))));
        var trial = new Trials.Trial(new(new(TestPlan.Ocpp16, "CP1", default), server, new()), CancellationToken.None);

        var ended = await Assert.ThrowsAsync<Trials.TestEnded>(() =>
            PlanBook.AllOf(TestPlan.Ocpp16).Single(one => one.Id == test).Body(trial));

        Assert.Equal(TestVerdict.Failed, ended.Verdict);
        Assert.Contains(detail, ended.Message);
    }
}
