namespace Trifase.Core.Commands;

/// <summary>The calls that a server may send in any version of OCPP. The gateway knows them.</summary>
public sealed record SendableActions(IReadOnlySet<string> Names);
