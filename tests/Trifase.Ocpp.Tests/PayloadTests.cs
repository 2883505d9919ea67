using System.Text.Json.Nodes;
using Trifase.Ocpp.Payloads;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V16;

namespace Trifase.Ocpp.Tests;

public class PayloadTests
{
    [Fact]
    public void The_misspelt_code_of_1_6_is_kept() =>
        Assert.Equal("OccurenceConstraintViolation", OcppVersion.V16.CodeOf(RpcError.WrongCount));

    [Fact]
    public void Every_message_of_every_version_keeps_all_its_fields_through_its_type()
    {
        Assert.Equal(2 * (39 + 64 + 90), Examples.Messages.Count());
        Assert.All(Examples.Messages, message =>
        {
            var example = Examples.Of(message.Shape);
            Assert.Empty(Payload.Check(example.ToJsonString().Bytes(), message.Shape));
            Assert.True(JsonNode.DeepEquals(example, JsonNode.Parse(Examples.RoundTrip(message.Type, example.ToJsonString().Bytes()))));
        });
    }

    [Theory]
    [InlineData("""{"connectorId":"2","idTag":1234,"meterStart":"10.5"}""")]
    [InlineData("""{"ConnectorID":2.0,"id_tag":"1234","METERSTART":10.5,"vendorField":{"a":[null]}}""")]
    [InlineData("""[{"connectorId":[2],"idTag":["1234"],"meterStart":"10,5","reservationId":"none",}]""")]
    [InlineData("""{"connectorId":" 2 ","idTag":"1234","meterStart":1.05e1,"reservationId":null}""")]
    public void Faults_of_form_are_mended_where_nothing_is_lost(string json)
    {
        var start = Payload.Read<StartTransactionRequest>(json.Bytes());

        Assert.Equal((2, "1234", 10.5m, null), (start.ConnectorId, start.IdTag, start.MeterStart, start.ReservationId));
    }

    [Theory]
    [InlineData("")]
    [InlineData(""","meterStop":"" """)]
    [InlineData(""","meterStop":"NaN" """)]
    [InlineData(""","meterStop":"1,234" """)]
    [InlineData(""","meterStop":1e400""")]
    [InlineData(""","meterStop":{}""")]
    public void A_meter_value_that_cannot_be_read_is_unknown_and_never_zero(string field) =>
        Assert.Null(Payload.Read<StopTransactionRequest>($$"""{"transactionId":5{{field}}}""".Bytes()).MeterStop);

    [Fact]
    public void One_misshapen_sample_does_not_cost_the_others()
    {
        var request = Payload.Read<MeterValuesRequest>("""
            {"connectorId":1,"meterValue":{"sampledValue":[null,{"value":5,"unit":"KWH"},{"value":"6","unit":"furlong"},[],"7"]}}
            """.Bytes());

        Assert.Equal(
            [("5", "kWh"), ("6", "furlong"), ("7", null)],
            request.MeterValue.Single().SampledValue.Select(sample => (sample.Value, sample.Unit?.Text)));
    }

    [Fact]
    public void An_invented_status_keeps_its_text_and_is_not_accepted()
    {
        var status = Payload.Read<ResetResponse>("""{"status":"OK"}""".Bytes()).Status;

        Assert.Equal("OK", status.Text);
        Assert.NotEqual(ResetStatus.Accepted, status);
    }

    [Fact]
    public void A_structure_where_text_belongs_is_read_as_its_json() =>
        Assert.Equal("""{"a":1}""", Payload.Read<DataTransferRequest>("""{"vendorId":"v","data":{"a":1}}""".Bytes()).Data);

    [Fact]
    public void A_number_that_a_message_cannot_do_without_is_not_made_up() =>
        Assert.Equal(
            RpcError.MissingField,
            Assert.Throws<RpcException>(() => Payload.Read<GetLocalListVersionResponse>("{}".Bytes())).Error);

    [Theory]
    [InlineData("""{"connectorId":1,"idTag":"A","reservationId":1}""", "expiryDate", RpcError.MissingField)]
    [InlineData("""{"connectorId":"1"}""", "connectorId", RpcError.TypeConstraintViolation)]
    [InlineData("""{"connectorId":1.5}""", "connectorId", RpcError.TypeConstraintViolation)]
    [InlineData("""{"connectorId":3000000000}""", "connectorId", RpcError.PropertyConstraintViolation)]
    [InlineData("""{"idTag":"123456789012345678901"}""", "idTag", RpcError.PropertyConstraintViolation)]
    [InlineData("""{"expiryDate":"2026-01-01T10:00:00"}""", "expiryDate", RpcError.PropertyConstraintViolation)]
    [InlineData("""{"expiryDate":"2026-02-30T10:00:00Z"}""", "expiryDate", RpcError.PropertyConstraintViolation)]
    [InlineData("""{"IdTag":"A"}""", "IdTag", RpcError.WrongStructure)]
    [InlineData("[]", "", RpcError.WrongStructure)]
    public void Strict_checking_names_the_field_and_the_kind_of_fault(string json, string path, RpcError error)
    {
        var violation = Payload.Check(json.Bytes(), OcppVersion.V16.Actions["ReserveNow"].Request)[0];

        Assert.Equal((path, error), (violation.Path, violation.Error));
    }

    [Theory]
    [InlineData("16.1", true)]
    [InlineData("0.3", true)]
    [InlineData("16.15", false)]
    public void A_limit_in_1_6_has_one_decimal(string limit, bool isValid)
    {
        var json = """{"status":"Accepted","chargingSchedule":"""
            + $$$"""{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":{{{limit}}}}]}}""";

        Assert.Equal(isValid, Payload.Check(json.Bytes(), OcppVersion.V16.Actions["GetCompositeSchedule"].Response).Count == 0);
    }

    [Theory]
    [InlineData("2026-03-04T05:06:07Z", "2026-03-04T05:06:07.000Z", true)]
    [InlineData("2026-03-04T05:06:07.123456789z", "2026-03-04T05:06:07.123Z", true)]
    [InlineData("2026-03-04T02:06:07-0300", "2026-03-04T05:06:07.000Z", true)]
    [InlineData("2026-03-04 06:06:07+01", "2026-03-04T05:06:07.000Z", true)]
    [InlineData("20260304T050607Z", "2026-03-04T05:06:07.000Z", true)]
    [InlineData("1772600767", "2026-03-04T05:06:07.000Z", true)]
    [InlineData("2026-03-04T05:06", "2026-03-04T05:06:00.000Z", false)]
    [InlineData("0000-00-00T00:00:00Z", "", false)]
    [InlineData("yesterday", "", false)]
    public void Times_are_read_in_their_usual_forms_and_written_in_one(string text, string written, bool hasZone)
    {
        var time = OcppTime.Parse(text);

        Assert.Equal((written, hasZone), (time.ToString(), time.Offset is not null));
    }

    [Theory]
    [InlineData("HeartbeatInterval", "OCPPCommCtrlr.HeartbeatInterval")]
    [InlineData("org.example.Fan[left]@2/1.Speed[max]", "org.example.Fan[left]@2/1.Speed[max]")]
    [InlineData("SomeVendorKey", null)]
    public void A_variable_is_named_by_its_1_6_key_or_in_full(string key, string? variable) =>
        Assert.Equal(variable, V201.VariableKey.Parse(key)?.ToString());
}
