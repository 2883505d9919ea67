using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core.Drivers;

/// <param name="Group">It is created if it is new. Without one, the driver's applies.</param>
/// <param name="Sites">The only sites at which it works; null for all.</param>
/// <param name="SingleSession">Refuse it while it is charging elsewhere. Null follows the operator's setting.</param>
public sealed record TokenInput(
    Standing Status = Standing.Active, TokenType Type = TokenType.Rfid, string? Label = null, DateTimeOffset? ExpiresAt = null,
    string? Group = null, string? Driver = null, string? Vehicle = null, string[]? Sites = null, bool? SingleSession = null);

public sealed record TokenView(
    string Uid, Standing Status, TokenType Type, string? Label, DateTimeOffset? ExpiresAt,
    string? Group, string? Driver, string? Vehicle, string[]? Sites, bool? SingleSession);

public sealed record TokenFilter(string? Search = null, string? Driver = null, string? Group = null, Standing? Status = null);

public sealed class TokenCatalog(Database database) : Catalog<Token, TokenInput, TokenView>(database, Kind, Permission.ReadDrivers)
{
    internal const string Kind = "token";

    public Task<Page<TokenView>> ListAsync(Caller caller, TokenFilter filter, PageRequest page) =>
        ListAsync(caller, page, filter.Search, rows => rows
            .WhereGiven(filter.Driver, token => token.DriverId == filter.Driver)
            .WhereGiven(filter.Group, token => token.GroupId == filter.Group)
            .WhereGiven(filter.Status, token => token.Status == filter.Status));

    /// <summary>A driver can do this to their own, and only the operator can take it back.</summary>
    public Task<TokenView> BlockAsync(Caller caller, string uid) =>
        Database.ChangeAsync(caller, caller.DriverId is null ? Permission.Manage : Permission.Charge, async change =>
        {
            var id = Token.IdOf(uid);
            var row = await Visible(change.Db.Tokens.AsTracking(), caller).FirstOrDefaultAsync(token => token.Id == id)
                ?? throw ProblemException.NotFound(Kind, uid);
            var before = ToView(row);
            row.Status = Standing.Blocked;
            await WithdrawAsync(change, row);
            change.Record(Kind, id, before, ToView(row));
            return ToView(row);
        });

    /// <summary>What a driver starts with from the phone, so that a lost card does not stop them.</summary>
    internal static async Task EnsureAppTokenAsync(Change change, string driverId)
    {
        if (await change.Db.Tokens.AnyAsync(token => token.DriverId == driverId && token.Type == TokenType.App))
            return;

        var uid = $"APP{RandomNumberGenerator.GetHexString(16)}";
        var row = change.Db.Add(
            new Token { Id = uid, OperatorId = change.Db.OperatorId, Uid = uid, Alias = uid, Type = TokenType.App, DriverId = driverId })
            .Entity;
        row.MakeFindableBy();
        change.Record(Kind, uid, null, ViewOf(row));
    }

    private protected override string KeyOf(string id) => Token.IdOf(id);

    private protected override IQueryable<Token> Visible(IQueryable<Token> rows, Caller caller) =>
        rows.WhereGiven(caller.DriverId, token => token.DriverId == caller.DriverId);

    private protected override async Task ApplyAsync(Change change, Token row, string id, TokenInput input)
    {
        if (row.Uid.Length == 0)
            (row.Uid, row.Alias) = (id, TokenAlias.Of(id));
        else if (row.IsNarrowedBy(input))
            await WithdrawAsync(change, row);
        row.Describe(input with
        {
            Label = Check.Text(input.Label, "label"),
            Group = await GroupCatalog.EnsureAsync(change, input.Group),
            Driver = await change.Db.Drivers.RequireAsync("driver", input.Driver),
            Vehicle = await change.Db.Vehicles.RequireAsync("vehicle", input.Vehicle),
            Sites = await change.Db.Sites.RequireAllAsync("sites", input.Sites),
        });
    }

    private protected override Task BeforeDeleteAsync(Change change, Token row) => WithdrawAsync(change, row);

    private protected override TokenView ToView(Token row) => ViewOf(row);

    private static Task WithdrawAsync(Change change, Token row) =>
        Withdrawal.OfTokensAsync(change, change.Db.Tokens.Where(token => token.Id == row.Id));

    private static TokenView ViewOf(Token row) =>
        new(row.Uid, row.Status, row.Type, row.Label, row.ExpiresAt, row.GroupId, row.DriverId, row.VehicleId,
            row.Sites, row.SingleSession);
}
