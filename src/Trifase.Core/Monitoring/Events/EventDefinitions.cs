using Trifase.Core.Access;
using Trifase.Core.Fleet;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <summary>The operator's own severity and remedy for some events.</summary>
public sealed class EventDefinition : NamedRow
{
    internal const string Kind = "event definition";

    public string? Type { get; set; }

    public string? Code { get; set; }

    public string? Vendor { get; set; }

    public Severity? Severity { get; set; }

    public string? Remedy { get; set; }

    internal static Severity? SeverityOf(EventKind kind, string? vendor, OperatorPolicy policy) =>
        policy.Definitions is [] ? null : Fitting(kind, vendor, policy).FirstOrDefault(one => one.Severity is not null)?.Severity;

    internal static string? RemedyOf(EventKind kind, string? vendor, OperatorPolicy policy) =>
        Fitting(kind, vendor, policy).FirstOrDefault(one => one.Remedy is not null)?.Remedy;

    /// <summary>The narrowest first.</summary>
    private static IEnumerable<EventDefinition> Fitting(EventKind kind, string? vendor, OperatorPolicy policy) => policy.Definitions
        .Where(one => kind.Is(one.Type, one.Code) && QuirkSet.Names(vendor, one.Vendor))
        .OrderByDescending(one => (kind.HasVendorCode(one.Code), one.Code is not null, one.Vendor is not null, one.Type is not null));
}

/// <param name="Type">Null for any, if there is a code.</param>
/// <param name="Code">OCPP's or the vendor's, in any letter case.</param>
/// <param name="Vendor">Part of the name that its chargers report.</param>
/// <param name="Severity">Of the events that come from now on.</param>
public sealed record EventDefinitionInput(
    string? Type = null, string? Code = null, string? Vendor = null, Severity? Severity = null, string? Remedy = null);

public sealed record EventDefinitionView(string Id, string? Type, string? Code, string? Vendor, Severity? Severity, string? Remedy);

/// <summary>A type with our own severity and remedy. A station's message can be graver or lighter than its type.</summary>
public sealed record EventTypeView(string Type, Severity Severity, string? Remedy);

public sealed class EventDefinitions(Database database, OperatorPolicies policies)
    : Catalog<EventDefinition, EventDefinitionInput, EventDefinitionView>(database, EventDefinition.Kind, Permission.ReadDiagnostics)
{
    public static Page<EventTypeView> BuiltIn => new(
        [.. EventTypes.All.Select(type => new EventTypeView(type, EventTypes.SeverityOf(type), Remedies.For(new(type, null, null))))],
        null);

    private protected override Task ApplyAsync(Change change, EventDefinition row, string id, EventDefinitionInput input)
    {
        (row.Type, row.Severity) = (EventTypes.Checked(input.Type, "type"), input.Severity);
        (row.Code, row.Vendor) = (Check.Text(input.Code, "code"), Check.Text(input.Vendor, "vendor"));
        row.Remedy = Check.Text(input.Remedy, "remedy", 1000);
        row.MakeFindableBy(row.Type, row.Code, row.Vendor, row.Remedy);
        return row is { Type: null, Code: null } ? throw ProblemException.Invalid("Give a type or a code.")
            : row is { Severity: null, Remedy: null } ? throw ProblemException.Invalid("Give a severity or a remedy.")
            : Task.CompletedTask;
    }

    private protected override void OnChanged(Change change) => policies.ForgetAfter(change);

    private protected override EventDefinitionView ToView(EventDefinition row) =>
        new(row.Id, row.Type, row.Code, row.Vendor, row.Severity, row.Remedy);
}
