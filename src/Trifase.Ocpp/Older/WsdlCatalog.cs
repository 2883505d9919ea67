using Trifase.Ocpp.Payloads;

namespace Trifase.Ocpp.Older;

/// <summary>
/// The messages of the versions that have a WSDL. Each is its 1.6 message with the fields that the WSDL has, in the WSDL's order,
/// on which XML insists.
/// </summary>
internal static class WsdlCatalog
{
    private static readonly string[] Actions12 =
    [
        "Authorize", "BootNotification", "DiagnosticsStatusNotification", "FirmwareStatusNotification", "Heartbeat", "MeterValues",
        "StartTransaction", "StatusNotification", "StopTransaction", "ChangeAvailability", "ChangeConfiguration", "ClearCache",
        "GetDiagnostics", "RemoteStartTransaction", "RemoteStopTransaction", "Reset", "UnlockConnector", "UpdateFirmware",
    ];

    private static readonly string[] Actions15 =
        [.. Actions12, "CancelReservation", "DataTransfer", "GetConfiguration", "GetLocalListVersion", "ReserveNow", "SendLocalList"];

    private static readonly string[] Actions16 =
        [.. Actions15, "ClearChargingProfile", "GetCompositeSchedule", "SetChargingProfile", "TriggerMessage"];

    /// <summary>By message, or by the name of the field that holds the object. Only what a server writes is listed.</summary>
    private static readonly Dictionary<string, string> Fields16 = new()
    {
        ["idTagInfo"] = "status expiryDate parentIdTag",
        ["StartTransactionResponse"] = "transactionId idTagInfo",
        ["GetDiagnosticsRequest"] = "location startTime stopTime retries retryInterval",
        ["UpdateFirmwareRequest"] = "retrieveDate location retries retryInterval",
    };

    private static readonly Dictionary<string, string> FieldsBefore16 = new(Fields16)
    {
        ["BootNotificationResponse"] = "status currentTime heartbeatInterval",
        ["RemoteStartTransactionRequest"] = "idTag connectorId",
        ["SendLocalListRequest"] = "updateType listVersion localAuthorisationList",
    };

    /// <summary>From a field's name before 1.6 to its name since.</summary>
    public static IReadOnlyDictionary<string, string> LaterNames { get; } = new Dictionary<string, string>
    {
        ["heartbeatInterval"] = "interval",
        ["localAuthorisationList"] = "localAuthorizationList",
    };

    public static OcppAction[] V12() => Derive(Actions12, FieldsBefore16);

    public static OcppAction[] V15() => Derive(Actions15, FieldsBefore16);

    public static OcppAction[] V16() => Derive(Actions16, Fields16);

    private static OcppAction[] Derive(string[] names, Dictionary<string, string> fields) =>
    [
        .. names.Select(name => OcppVersion.V16.Actions[name]).Select(action => action with
        {
            Request = (ObjectShape)Derive(action.Request, $"{action.Name}Request", fields),
            Response = (ObjectShape)Derive(action.Response, $"{action.Name}Response", fields),
        }),
    ];

    private static Shape Derive(Shape shape, string name, Dictionary<string, string> fields)
    {
        if (shape is ArrayShape array)
            return array with { Items = Derive(array.Items, name, fields) };
        if (shape is not ObjectShape owner)
            return shape;

        var own = fields.GetValueOrDefault(name)?.Split(' ').Select(older =>
            owner.Fields.Single(field => field.Name == LaterNames.GetValueOrDefault(older, older)) with { Name = older });
        return new ObjectShape([.. (own ?? owner.Fields).Select(field => field with { Shape = Derive(field.Shape, field.Name, fields) })]);
    }
}
