namespace Trifase.ChargePoint.Tests;

public class ConfigurationTests
{
    [Fact]
    public async Task Every_required_key_is_there_with_its_access_mode()
    {
        string[] writable =
        [
            "AuthorizeRemoteTxRequests", "ClockAlignedDataInterval", "ConnectionTimeOut", "ConnectorPhaseRotation", "HeartbeatInterval",
            "LocalAuthListEnabled", "LocalAuthorizeOffline", "LocalPreAuthorize", "MeterValuesAlignedData", "MeterValuesSampledData",
            "MeterValueSampleInterval", "ResetRetries", "StopTransactionOnEVSideDisconnect", "StopTransactionOnInvalidId",
            "StopTxnAlignedData", "StopTxnSampledData", "TransactionMessageAttempts", "TransactionMessageRetryInterval",
            "UnlockConnectorOnEVSideDisconnect",
        ];
        string[] readOnly =
        [
            "GetConfigurationMaxKeys", "NumberOfConnectors", "SupportedFeatureProfiles", "LocalAuthListMaxLength",
            "SendLocalListMaxLength", "ChargeProfileMaxStackLevel", "ChargingScheduleAllowedChargingRateUnit",
            "ChargingScheduleMaxPeriods", "MaxChargingProfilesInstalled",
        ];
        await using var bench = await StartAsync();

        var all = (await bench.CommandAsync("GetConfiguration"))["configurationKey"]!.AsArray().ToDictionary(entry => entry.Text("key"));

        foreach (var key in writable.Concat(readOnly))
        {
            var status = await bench.StatusOfAsync("ChangeConfiguration", new { key, value = all[key].Text("value") });
            Assert.Equal(
                readOnly.Contains(key) ? (key, true, "Rejected") : (key, false, "Accepted"), (key, (bool)all[key]!["readonly"]!, status));
        }

        Assert.Equal(6, all["SupportedFeatureProfiles"].Text("value").Split(',').Length);
    }

    [Theory]
    [InlineData("Colour", "red", "NotSupported")]
    [InlineData("HeartbeatInterval", "-1", "Rejected")]
    [InlineData("HeartbeatInterval", "1.5", "Rejected")]
    [InlineData("LocalPreAuthorize", "yes", "Rejected")]
    [InlineData("MeterValuesSampledData", "SoC", "Rejected")]
    [InlineData("ConnectorPhaseRotation", "5.RST", "Rejected")]
    [InlineData("localpreauthorize", "TRUE", "Accepted")]
    [InlineData("WebSocketPingInterval", "30", "RebootRequired")]
    public async Task A_change_is_judged(string key, string value, string status)
    {
        await using var bench = await StartAsync();

        Assert.Equal(status, await bench.StatusOfAsync("ChangeConfiguration", new { key, value }));
    }

    [Fact]
    public async Task A_change_outlasts_a_power_cut_and_unknown_keys_are_listed()
    {
        await using var bench = await StartAsync();
        await bench.SetAsync("ResetRetries", 5);

        await bench.PowerCycleAsync();

        (await bench.CommandAsync("GetConfiguration", new { key = new[] { "ResetRetries", "Colour" } })).ShouldHave(new
        {
            configurationKey = new[] { new { key = "ResetRetries", value = "5" } },
            unknownKey = new[] { "Colour" },
        });
    }

    [Fact]
    public async Task Each_variable_of_a_call_gets_its_own_answer()
    {
        await using var bench = await StartAsync(protocol: Ocpp201);
        string[] names =
            ["TxCtrlr.EVConnectionTimeOut", "TxCtrlr.TxStartPoint", "TxCtrlr.Colour", "Toaster.Enabled", "EVSE@1.SupplyPhases"];

        var set = await bench.CommandAsync("SetVariables", new { setVariableData = names.Select(name => Variable(name, "45")) });
        var read = await bench.CommandAsync("GetVariables", new { getVariableData = names.Select(name => Variable(name)) });

        Assert.Equal(
            ["Accepted", "Rejected", "UnknownVariable", "UnknownComponent", "Rejected"],
            set["setVariableResult"]!.AsArray().Each<string>("attributeStatus"));
        Assert.Equal(["45", "PowerPathClosed", null, null, "1"], read["getVariableResult"]!.AsArray().Each<string?>("attributeValue"));
    }

    [Theory]
    [InlineData("FullInventory", "ReadOnly,ReadWrite")]
    [InlineData("ConfigurationInventory", "ReadWrite")]
    [InlineData("SummaryInventory", "ReadOnly")]
    public async Task A_base_report_comes_in_numbered_parts(string reportBase, string mutabilities)
    {
        await using var bench = await StartAsync(DualDc, Ocpp201);

        Assert.Equal("Accepted", await bench.StatusOfAsync("GetBaseReport", new { requestId = 8, reportBase }));

        var parts = bench.Sent("NotifyReport");
        parts.ShouldHave(parts.Select((_, seqNo) => new { requestId = 8, seqNo, tbc = seqNo < parts.Count - 1 }));
        Assert.Equal(mutabilities.Split(','), parts.SelectMany(part => part!["reportData"]!.AsArray())
            .Select(data => data!["variableAttribute"]![0].Text("mutability")).Distinct().Order());
    }

    [Fact]
    public async Task A_report_can_be_narrowed()
    {
        await using var bench = await StartAsync(DualDc, Ocpp201);
        Task<string> AskAsync(string name) =>
            bench.StatusOfAsync("GetReport", new { requestId = 1, componentVariable = new[] { Variable(name) } });

        Assert.Equal("EmptyResultSet", await AskAsync("Toaster.Enabled"));
        Assert.Equal("Accepted", await AskAsync("EVSE.Power"));

        var rated = new { variableCharacteristics = new { maxLimit = 120_000 } };
        bench.Sent("NotifyReport").ShouldHave(new[] { new { reportData = new[] { rated, rated } } });
    }
}
