using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Interop;

[Trait("Databases", "One")]
public class ThirdPartyServerTests
{
    private const string Shared = "CancelReservation ChangeAvailability ClearCache ClearChargingProfile DataTransfer GetCompositeSchedule "
        + "GetLocalListVersion ReserveNow SendLocalList SetChargingProfile TriggerMessage UnlockConnector UpdateFirmware";

    private const string Of16 = "ChangeConfiguration GetConfiguration GetDiagnostics RemoteStopTransaction";
    private const string Of201 = "GetBaseReport GetChargingProfiles GetLog GetReport GetTransactionStatus GetVariables "
        + "RequestStopTransaction SetVariables";

    [Theory]
    [InlineData(V16, "ac")]
    [InlineData(V16, "pantograph")]
    [InlineData(V201, "dc-dual")]
    [InlineData(V201, "pantograph")]
    public async Task A_session_and_every_command_pass_under_strict_checking(string protocol, string model)
    {
        var script = Path.Combine(Machine.RepositoryRoot, "tests/Trifase.EndToEnd.Tests/Interop/strict-server.mjs");
        var commands = $"{Shared} {(protocol == V16 ? Of16 : Of201)} Reset".Split(' ');

        var result = JsonNode.Parse(await Machine.SucceedAsync("node", [script, Server.Program, protocol, model, .. commands]));

        result.ShouldHave(new { answered = commands, violations = None });
        Assert.Contains(protocol == V16 ? "StopTransaction" : "Ended", result!["heard"]!.AsArray().GetValues<string>());
    }
}
