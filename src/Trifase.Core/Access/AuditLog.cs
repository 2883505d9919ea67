using System.Globalization;
using System.Text.Json;
using Trifase.Core.Storage;

namespace Trifase.Core.Access;

public sealed class AuditEntry : LogRow
{
    public required string ActorId { get; init; }

    public required string ActorName { get; init; }

    public required string ObjectType { get; init; }

    public required string ObjectId { get; set; }

    public required string Verb { get; init; }

    /// <summary>The object's document, which never holds a secret.</summary>
    public string? Before { get; set; }

    public string? After { get; set; }

    internal static AuditEntry Of(Caller caller, DateTimeOffset now, string kind, string id, string verb, object? before, object? after) =>
        new()
        {
            At = now,
            ActorId = caller.Id,
            ActorName = caller.Name,
            ObjectType = kind,
            ObjectId = id,
            Verb = verb,
            Before = Serialize(before),
            After = Serialize(after),
        };

    internal static string? Serialize(object? document) => document is null ? null : JsonSerializer.Serialize(document, Documents.Options);
}

/// <param name="Action">The object's type and what was done to it, such as <c>token.update</c>.</param>
/// <param name="Before">The object before the change, or a command's request.</param>
/// <param name="After">The object after the change, or a command's outcome.</param>
public sealed record AuditView(
    string Id, DateTimeOffset At, string ActorId, string ActorName, string Action, string ObjectType, string ObjectId,
    JsonElement? Before, JsonElement? After, bool CanUndo);

/// <param name="Server">For administrators: the changes that belong to no operator, in place of the operator's.</param>
public sealed record AuditFilter(string? ObjectType = null, string? ObjectId = null, string? ActorId = null, bool? Server = null);

/// <summary>Who changed what, and when.</summary>
public sealed class AuditLog(Database database)
{
    public async Task<Page<AuditView>> ListAsync(Caller caller, AuditFilter filter, Period period, PageRequest page)
    {
        await using var db = filter.Server == true
            ? database.Open(caller with { OperatorId = Operator.Server }, Permission.ManageServer)
            : database.Open(caller, Permission.ReadAudit);
        var entries = await db.AuditEntries
            .WhereGiven(filter.ObjectType, entry => entry.ObjectType == filter.ObjectType)
            .WhereGiven(filter.ObjectId, entry => entry.ObjectId == filter.ObjectId)
            .WhereGiven(filter.ActorId, entry => entry.ActorId == filter.ActorId)
            .PageNewestFirstAsync(page, period);
        return entries.Select(entry => new AuditView(
            entry.Key.ToString(CultureInfo.InvariantCulture), entry.At, entry.ActorId, entry.ActorName, $"{entry.ObjectType}.{entry.Verb}",
            entry.ObjectType, entry.ObjectId, Parse(entry.Before), Parse(entry.After), Undo.IsPossible(entry)));
    }

    private static JsonElement? Parse(string? json) => json is null ? null : JsonElement.Parse(json);
}
