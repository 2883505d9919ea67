namespace Trifase.Core.Access;

/// <summary>Who is asking, and on which operator. Every application service takes one and checks it.</summary>
/// <param name="Operators">The operators of an aggregator.</param>
/// <param name="Sites">The only sites of a maintainer, a grid operator or a meter; null for every other role.</param>
/// <param name="DriverId">The only driver whose things a driver sees; null for every other role.</param>
[GenerateSerializer, Immutable]
public sealed record Caller(
    string Id, string Name, Role Role, string OperatorId, string[]? Operators = null, string[]? Sites = null, string? DriverId = null)
{
    public bool Can(Permission permission) => Role switch
    {
        Role.Administrator => true,
        Role.Aggregator or Role.Operator => permission != Permission.ManageServer,
        Role.Maintainer => permission is Permission.ReadStations or Permission.ReadDiagnostics or Permission.Charge or Permission.Command,
        Role.Driver => permission is Permission.ReadStations or Permission.ReadDrivers or Permission.Charge,
        Role.ReadOnly => permission is Permission.ReadStations or Permission.ReadDiagnostics or Permission.ReadDrivers
            or Permission.ReadNetwork or Permission.ReadMoney or Permission.ReadAudit or Permission.ReadGridLimits,
        Role.GridOperator => permission is Permission.ReadGridLimits or Permission.LimitSites,
        Role.Meter => permission == Permission.ReportLoad,
        _ => false,
    };

    public void Require(Permission permission)
    {
        if (!Can(permission))
            throw new ProblemException(Problem.Forbidden, $"The role {Documents.NameOf(Role)} may not do this.");
    }

    public bool MayActOn(string operatorId) => Role == Role.Administrator || (Operators ?? [OperatorId]).Contains(operatorId);
}

public enum Role
{
    /// <summary>Everything, on every operator.</summary>
    Administrator,

    /// <summary>An operator's rights on several operators.</summary>
    Aggregator,
    Operator,

    /// <summary>An outside firm: the stations, faults and commands of given sites; no drivers and no money.</summary>
    Maintainer,

    /// <summary>Public stations, and one driver's own tokens, vehicles and sessions.</summary>
    Driver,
    ReadOnly,

    /// <summary>Only sets limits and prices for a while, on given sites.</summary>
    GridOperator,

    /// <summary>Only reports the building's load at given sites.</summary>
    Meter,
}

public enum Permission
{
    /// <summary>Sites, stations and their live status.</summary>
    ReadStations,

    /// <summary>Events, status history, traces, refusals, a station's own meter and a site's load.</summary>
    ReadDiagnostics,

    /// <summary>Drivers, vehicles, groups, tokens and sessions.</summary>
    ReadDrivers,

    /// <summary>What spans all sites: station groups, templates, firmware, rules and everybody's jobs.</summary>
    ReadNetwork,

    /// <summary>Tariffs, meters, the book and the ledger. A driver's own bills need only <see cref="ReadDrivers"/>.</summary>
    ReadMoney,
    ReadAudit,
    ReadGridLimits,

    /// <summary>Start and stop sessions.</summary>
    Charge,

    /// <summary>Every other command.</summary>
    Command,

    /// <summary>Set the grid's limits.</summary>
    LimitSites,

    /// <summary>Send a building's meter readings.</summary>
    ReportLoad,

    /// <summary>Change an operator's objects and keys.</summary>
    Manage,

    /// <summary>Create operators, and keys that reach beyond one.</summary>
    ManageServer,
}
