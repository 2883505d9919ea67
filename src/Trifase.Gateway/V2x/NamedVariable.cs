using Trifase.Core;
using Trifase.Ocpp.V21;
using VariableKey = Trifase.Ocpp.V201.VariableKey;

namespace Trifase.Gateway.V2x;

/// <summary>Between a variable's key, in the form of <see cref="VariableKey"/>, and its place in a message.</summary>
internal sealed record NamedVariable(Component Component, Variable Variable)
{
    public string Key => new VariableKey(
        new()
        {
            Name = Component.Name,
            Instance = Component.Instance,
            Evse = Component.Evse is { } evse ? new() { Id = evse.Id, ConnectorId = evse.ConnectorId } : null,
        },
        new() { Name = Variable.Name, Instance = Variable.Instance }).ToString();

    public static NamedVariable? Parse(string key) => VariableKey.Parse(key) is not var (component, variable) ? null : new(
        new()
        {
            Name = component.Name,
            Instance = component.Instance,
            Evse = component.Evse is { } evse ? new() { Id = evse.Id, ConnectorId = evse.ConnectorId } : null,
        },
        new() { Name = variable.Name, Instance = variable.Instance });

    public static NamedVariable Require(string key) =>
        Parse(key) ?? throw ProblemException.Invalid($"OCPP 2.x has no counterpart of the key '{key}'. Name it as Component.Variable.");

    /// <summary>Names in the device model ignore letter case.</summary>
    public bool Is(Component component, Variable variable) =>
        Key.Equals(new NamedVariable(component, variable).Key, StringComparison.OrdinalIgnoreCase);
}
