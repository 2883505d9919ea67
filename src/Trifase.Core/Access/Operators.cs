using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Billing;
using Trifase.Core.Roaming;
using Trifase.Core.Storage;

namespace Trifase.Core.Access;

/// <summary>A tenant.</summary>
public sealed class Operator
{
    public const string Default = "default";

    internal const string DefaultName = "Default";

    /// <summary>Owns the rows that belong to no operator. No operator's id can be this.</summary>
    internal const string Server = "*";

    public required string Id { get; init; }

    public required string Name { get; set; }

    public bool SingleSession { get; set; }

    public DateTimeOffset CreatedAt { get; init; }

    /// <summary><see cref="NetworkSettings"/> as JSON; null for the defaults.</summary>
    public string? Network { get; set; }

    /// <summary><see cref="Core.Billing.BillingSettings"/> as JSON; null for the defaults.</summary>
    public string? Billing { get; set; }

    /// <summary><see cref="RoamingSettings"/> as JSON; null for the defaults.</summary>
    public string? Roaming { get; set; }
}

/// <param name="Id">Letters, digits, '-' and '_'. It is part of its stations' URL.</param>
public sealed record NewOperator(string Id, string? Name = null);

/// <param name="SingleSession">Refuse a token that is already charging, unless the token says otherwise.</param>
public sealed record OperatorInput(string Name, bool SingleSession = false);

/// <param name="ApiKey">A key with the role operator. Only the answer to the creation has it.</param>
public sealed record OperatorView(
    string Id, string Name, bool SingleSession, DateTimeOffset CreatedAt,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? ApiKey = null);

public sealed partial class Operators(Database database) : ICatalog<OperatorInput, OperatorView>
{
    internal const string Kind = "operator";

    public Task<OperatorView> CreateAsync(Caller caller, NewOperator input)
    {
        caller.Require(Permission.ManageServer);
        if (!ValidId().IsMatch(input.Id))
            throw ProblemException.Invalid("id must have 1 to 40 letters, digits, '-' or '_'.");

        return database.ChangeAsync(caller with { OperatorId = input.Id }, Permission.ManageServer, async change =>
        {
            if (await change.Db.Operators.AnyAsync(row => row.Id == input.Id))
                throw ProblemException.Conflict($"The operator '{input.Id}' exists already.");

            var created = new Operator { Id = input.Id, Name = Check.Text(input.Name, "name") ?? input.Id, CreatedAt = change.Now };
            change.Db.Add(created);
            change.Record(Kind, created.Id, null, ToView(created));
            return ToView(created) with { ApiKey = ApiKeys.Issue(change, "First key", new(Role.Operator, null, null, null)).Key };
        });
    }

    public async Task<Page<OperatorView>> ListAsync(Caller caller, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadStations);
        var own = caller.Role == Role.Administrator ? null : caller.Operators ?? [caller.OperatorId];
        return (await db.Operators.WhereGiven(own, row => own!.Contains(row.Id)).PageByIdAsync(page)).Select(ToView);
    }

    public async Task<OperatorView> GetAsync(Caller caller, string id)
    {
        await using var db = database.Open(On(caller, id), Permission.ReadStations);
        return ToView(await FindAsync(db, id));
    }

    public Task<Saved<OperatorView>> PutAsync(Caller caller, string id, Func<OperatorView?, OperatorInput> edit) =>
        database.ChangeAsync(On(caller, id), Permission.Manage, async change =>
        {
            var row = await FindAsync(change.Db, id);
            var before = ToView(row);
            var input = edit(before);
            (row.Name, row.SingleSession) = (Check.RequiredText(input.Name, "name"), input.SingleSession);
            change.Record(Kind, id, before, ToView(row));
            return new Saved<OperatorView>(ToView(row), Created: false);
        });

    /// <summary>Removes an operator with all that it owns, unless it has stations or sessions: those are billing records.</summary>
    public Task DeleteAsync(Caller caller, string id) => database.ChangeAsync(On(caller, id), Permission.ManageServer, async change =>
    {
        var db = change.Db;
        var row = await FindAsync(db, id);
        if (id == Operator.Default)
            throw ProblemException.Conflict("The default operator cannot be deleted.");
        if (await db.Sessions.AnyAsync() || await db.Set<BookEntry>().AnyAsync()
            || await db.Stations.AnyAsync(station => !station.IsRemoved))
            throw ProblemException.Conflict("An operator with stations or sessions cannot be deleted. To shut it out, revoke its keys.");

        await db.DeleteEverythingAsync();
        await ApiKeys.WithdrawFromAggregatorsAsync(db, id);
        db.Remove(row);
        change.Record(Kind, id, ToView(row), null).OperatorId = Operator.Server;
        return row;
    });

    private static Caller On(Caller caller, string id) =>
        caller.MayActOn(id) ? caller with { OperatorId = id } : throw ProblemException.NotFound(Kind, id);

    private static async Task<Operator> FindAsync(TrifaseDb db, string id) =>
        await db.Operators.AsTracking().FirstOrDefaultAsync(row => row.Id == id) ?? throw ProblemException.NotFound(Kind, id);

    private static OperatorView ToView(Operator row) => new(row.Id, row.Name, row.SingleSession, row.CreatedAt);

    [GeneratedRegex(@"^[A-Za-z0-9_-]{1,40}\z")]
    private static partial Regex ValidId();
}
