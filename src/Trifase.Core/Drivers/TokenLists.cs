using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Drivers;

/// <inheritdoc cref="TokenInput"/>
public sealed record ListedToken(
    string Uid, Standing Status = Standing.Active, TokenType Type = TokenType.Rfid, string? Label = null, DateTimeOffset? ExpiresAt = null,
    string? Group = null, string? Driver = null, string? Vehicle = null, string[]? Sites = null, bool? SingleSession = null);

/// <param name="Group">Only this group's tokens are replaced, and all of the list join it.</param>
/// <param name="AllowEmpty">An empty list is more often a failed export than meant, so it must be confirmed.</param>
public sealed record TokenListInput(ListedToken[] Items, string? Group = null, bool AllowEmpty = false);

public sealed record TokenListResult(int Created, int Updated, int Deleted, int Unchanged);

/// <summary>Replaces a whole list of tokens, all or nothing. The stations' lists and caches follow by their chores.</summary>
public sealed class TokenLists(Database database)
{
    public const int MostTokens = 100_000, MostBytes = 20 << 20;

    /// <summary>The tokens with which drivers start from their phones stay, unless the list has them.</summary>
    public Task<TokenListResult> ReplaceAsync(Caller caller, TokenListInput list)
    {
        caller.Require(Permission.Manage);
        var wanted = Checked(list);
        return database.ChangeAsync(caller, Permission.Manage, async change =>
        {
            var db = change.Db;
            await RequireReferencesAsync(change, wanted.Values);
            var (stored, changes) = (await db.Tokens.ToDictionaryAsync(row => row.Id), new ChangeSet(db.OperatorId));
            var gone = stored.Values.Where(row => !wanted.ContainsKey(row.Id) && row.GroupId == (list.Group ?? row.GroupId)
                && row is not { Type: TokenType.App, DriverId: not null }).Select(row => row.Id).ToList();
            var (withdrawn, created, updated) = (new List<string>(gone), 0, 0);
            foreach (var (id, (uid, input)) in wanted)
            {
                if (!stored.TryGetValue(id, out var row))
                {
                    changes.Add(new Token { Id = id, Uid = uid, Alias = TokenAlias.Of(uid) }).Describe(input);
                    created++;
                }
                else if (!row.Is(input))
                {
                    withdrawn.AddRange(row.IsNarrowedBy(input) ? [id] : []);
                    changes.Edit(row).Describe(input);
                    updated++;
                }
            }

            await db.WriteAsync(changes);
            await Withdrawal.OfIdsAsync(db, withdrawn, change.Now);
            await db.Tokens.Where(row => gone.Contains(row.Id)).ExecuteDeleteAsync();
            var result = new TokenListResult(created, updated, gone.Count, wanted.Count - created - updated);
            change.Record(TokenCatalog.Kind, list.Group ?? "*", null, result, "replace");
            if (created + updated + gone.Count > 0)
                change.EditedKinds.Add(TokenCatalog.Kind);
            return result;
        });
    }

    private static Dictionary<string, (string Uid, TokenInput Input)> Checked(TokenListInput list)
    {
        if (list.Items.Length > MostTokens || list is { Items: [], AllowEmpty: false })
            throw ProblemException.Invalid($"items must have 1 to {MostTokens} tokens. To delete all, also give allowEmpty.");

        var wanted = new Dictionary<string, (string, TokenInput)>();
        foreach (var (index, one) in list.Items.Index())
        {
            var input = new TokenInput(
                one.Status, one.Type, Check.Text(one.Label, $"items[{index}].label"), one.ExpiresAt, list.Group ?? one.Group, one.Driver,
                one.Vehicle, one.Sites?.Distinct().ToArray(), one.SingleSession);
            if (!wanted.TryAdd(Token.IdOf(Check.Id(one.Uid, $"items[{index}].uid")), (one.Uid, input)))
                throw ProblemException.Invalid($"items[{index}].uid is in the list twice: '{one.Uid}'.");
        }

        return wanted;
    }

    private static async Task RequireReferencesAsync(Change change, IEnumerable<(string Uid, TokenInput Input)> wanted)
    {
        string[] Named(Func<TokenInput, IEnumerable<string?>> ids) =>
            [.. wanted.SelectMany(one => ids(one.Input)).OfType<string>().Distinct()];

        await change.Db.Drivers.RequireAllAsync("driver", Named(input => [input.Driver]));
        await change.Db.Vehicles.RequireAllAsync("vehicle", Named(input => [input.Vehicle]));
        await change.Db.Sites.RequireAllAsync("sites", Named(input => input.Sites ?? []));
        foreach (var group in Named(input => [input.Group]))
            await GroupCatalog.EnsureAsync(change, group);
    }
}
