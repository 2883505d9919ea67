using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V201;

namespace Trifase.ChargePoint.V201;

/// <summary>Reading, changing and reporting the <see cref="DeviceModel"/>. Its variables have only their actual value.</summary>
internal static class Variables201
{
    private const int ItemsPerReport = 25;

    public static CallRouter<Controller> AddTo(CallRouter<Controller> router) => router
        .Answer<GetVariablesRequest, GetVariablesResponse>(Get)
        .Answer<SetVariablesRequest, SetVariablesResponse>(Set)
        .Answer<GetBaseReportRequest, GetBaseReportResponse>(GetBaseReport)
        .Answer<GetReportRequest, GetReportResponse>(GetReport);

    private static GetVariablesResponse Get(Controller charger, GetVariablesRequest request)
    {
        var model = DeviceModel.Of(charger);
        GetVariableResult Read(GetVariableData wanted)
        {
            var (variable, refusal) = Find(model, new(wanted.Component, wanted.Variable), wanted.AttributeType);
            return new()
            {
                Component = wanted.Component,
                Variable = wanted.Variable,
                AttributeType = wanted.AttributeType,
                AttributeStatus = refusal is null ? GetVariableStatus.Accepted : new(refusal),
                AttributeValue = variable?.Value,
            };
        }

        return new() { GetVariableResult = [.. Bounded(request.GetVariableData).Select(Read)] };
    }

    private static SetVariablesResponse Set(Controller charger, SetVariablesRequest request)
    {
        var model = DeviceModel.Of(charger);
        SetVariableResult Change(SetVariableData wanted)
        {
            var (variable, refusal) = Find(model, new(wanted.Component, wanted.Variable), wanted.AttributeType);
            var change = variable?.Setting is { } setting
                ? charger.Settings.Change(setting, wanted.AttributeValue)
                : SettingChange.Rejected;
            return new()
            {
                Component = wanted.Component,
                Variable = wanted.Variable,
                AttributeType = wanted.AttributeType,
                AttributeStatus = new(refusal ?? change.ToString()),
            };
        }

        return new() { SetVariableResult = [.. Bounded(request.SetVariableData).Select(Change)] };
    }

    private static GetBaseReportResponse GetBaseReport(Controller charger, GetBaseReportRequest request)
    {
        var variables = DeviceModel.Of(charger).FindAll(variable => request.ReportBase.Text switch
        {
            nameof(ReportBase.ConfigurationInventory) => variable.IsWritable,
            nameof(ReportBase.SummaryInventory) =>
                variable is { Key.Variable.Name: "AvailabilityState" } or { Key.Variable.Name: "Problem", Value: "true" },
            _ => true,
        });
        return new() { Status = Report(charger, request.RequestId, variables) };
    }

    private static GetReportResponse GetReport(Controller charger, GetReportRequest request)
    {
        var (model, wanted) = (DeviceModel.Of(charger), Bounded(request.ComponentVariable ?? []));

        // A component without the variable counts as active, available and enabled, and as having no problem.
        bool Meets(Component component, ComponentCriterion criterion) =>
            model.Find(variable => variable.Key.Matches(new(component, new() { Name = criterion.Text })))?.Value is { } value
                ? value == "true"
                : criterion != ComponentCriterion.Problem;

        var variables = model.FindAll(variable =>
            (wanted.Count == 0 || wanted.Any(pattern => Fits(variable.Key, pattern)))
            && request.ComponentCriteria?.Any(criterion => Meets(variable.Key.Component, criterion)) != false);
        return new() { Status = Report(charger, request.RequestId, variables) };
    }

    /// <summary>What the pattern leaves out may be anything.</summary>
    private static bool Fits(VariableKey key, ComponentVariable pattern)
    {
        static bool Same(string? wanted, string? text) => wanted is null || wanted.Equals(text, StringComparison.OrdinalIgnoreCase);

        var (wantedEvse, evse) = (pattern.Component.Evse, key.Component.Evse);
        return Same(pattern.Component.Name, key.Component.Name) && Same(pattern.Component.Instance, key.Component.Instance)
            && (wantedEvse?.Id ?? evse?.Id) == evse?.Id && (wantedEvse?.ConnectorId ?? evse?.ConnectorId) == evse?.ConnectorId
            && Same(pattern.Variable?.Name, key.Variable.Name) && Same(pattern.Variable?.Instance, key.Variable.Instance);
    }

    private static GenericDeviceModelStatus Report(Controller charger, int requestId, List<ModelVariable> variables)
    {
        var chunks = variables.Select(ToReportData).Chunk(ItemsPerReport).ToList();
        var parts = chunks.Select((chunk, index) => new NotifyReportRequest
        {
            RequestId = requestId,
            GeneratedAt = charger.Clock.Now,
            SeqNo = index,
            Tbc = index < chunks.Count - 1,
            ReportData = chunk,
        });
        charger.Notices.AddAskedFor(parts.Select(part => new CallNotice(rpc => rpc.CallAsync(part))));
        return chunks.Count > 0 ? GenericDeviceModelStatus.Accepted : GenericDeviceModelStatus.EmptyResultSet;
    }

    private static ReportData ToReportData(ModelVariable variable) => new()
    {
        Component = variable.Key.Component,
        Variable = variable.Key.Variable,
        VariableCharacteristics = variable.Characteristics,
        VariableAttribute =
        [
            new()
            {
                Type = AttributeType.Actual,
                Value = variable.Value,
                Mutability = variable.IsWritable ? Mutability.ReadWrite : Mutability.ReadOnly,
                Persistent = variable.Setting is not null,
            },
        ],
    };

    /// <summary>The variable, or else the status that says why there is none.</summary>
    private static (ModelVariable? Variable, string? Refusal) Find(List<ModelVariable> model, VariableKey key, AttributeType? attribute) =>
        model.Find(variable => variable.Key.Matches(key)) switch
        {
            null when model.Exists(variable => variable.Key.Matches(key with { Variable = variable.Key.Variable })) =>
                (null, GetVariableStatus.UnknownVariable.Text),
            null => (null, GetVariableStatus.UnknownComponent.Text),
            _ when (attribute ?? AttributeType.Actual) != AttributeType.Actual => (null, GetVariableStatus.NotSupportedAttributeType.Text),
            var variable => (variable, null),
        };

    private static IReadOnlyList<T> Bounded<T>(IReadOnlyList<T> items) => items.Count <= Keys.MostItemsPerCall
        ? items
        : throw new RpcException(RpcError.WrongCount, $"A call may name at most {Keys.MostItemsPerCall} variables.");
}
