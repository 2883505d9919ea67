using System.Data.Common;
using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Roaming;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Drivers;

/// <summary>All that bears on whether a known token may charge, from the token, its driver, its group and its operator.</summary>
internal sealed record TokenFacts(
    string Uid, bool IsBlocked, DateTimeOffset? ExpiresAt, string[]? OwnSites, string[]? GroupSites,
    string? GroupId, string? DriverId, string? VehicleId, bool IsSingleSession, bool IsMasterPass, BillingMode? GroupBilling,
    BillingMode? DriverBilling)
{
    public const string Query = $"{Select} AND t.id = @id";

    /// <summary>Of two spellings, a blocked one counts.</summary>
    public const string QueryByAlias = $"{Select} AND t.alias = @id ORDER BY 2 DESC, t.id";

    /// <summary>A card's uid has only one notation.</summary>
    public const string QueryOfAddressByAlias =
        $"{Select} AND t.alias = @id AND t.type IN ('{nameof(TokenType.MacAddress)}', '{nameof(TokenType.Emaid)}') ORDER BY 2 DESC, t.id";

    private const string Select = $"""
        SELECT t.uid, t.status = '{nameof(Standing.Blocked)}' OR COALESCE(d.status = '{nameof(Standing.Blocked)}', FALSE), t.expires_at,
               t.sites, g.sites, g.id, t.driver_id, t.vehicle_id, COALESCE(t.single_session, o.single_session),
            COALESCE(g.is_master_pass, FALSE), g.billing, d.billing
        FROM tokens t
        JOIN operators o ON o.id = t.operator_id
        LEFT JOIN drivers d ON d.operator_id = t.operator_id AND d.id = t.driver_id
        LEFT JOIN "groups" g ON g.operator_id = t.operator_id AND g.id = COALESCE(t.group_id, d.group_id)
        WHERE t.operator_id = @operator
        """;

    public static TokenFacts Read(DbDataReader row)
    {
        string? Text(int column) => row.IsDBNull(column) ? null : row.GetString(column);

        BillingMode? Mode(int column) => Text(column) is { } name ? Enum.Parse<BillingMode>(name) : null;
        // A list is an array in PostgreSQL, and JSON in SQLite.
        string[]? List(int column) =>
            row.GetValue(column) is var value && value is string json ? JsonSerializer.Deserialize<string[]>(json) : value as string[];

        return new(
            row.GetString(0), row.GetBoolean(1), row.IsDBNull(2) ? null : DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(2)),
            List(3), List(4), Text(5), Text(6), Text(7), row.GetBoolean(8), row.GetBoolean(9), Mode(10), Mode(11));
    }

    public static TokenFacts Of(Token token, Driver? driver, Group? group) => new(
        token.Uid, token.Status == Standing.Blocked || driver?.Status == Standing.Blocked, token.ExpiresAt, token.Sites, group?.Sites,
        group?.Id, token.DriverId, token.VehicleId, IsSingleSession: false, group?.IsMasterPass ?? false, group?.Billing,
        driver?.Billing);

    /// <summary>Within a transaction, where the prepared query cannot be used. Whether it may charge twice at once is left out.</summary>
    public static async Task<(TokenType Type, TokenFacts Facts)?> FindAsync(TrifaseDb db, string? id)
    {
        if (await db.Tokens.FirstOrDefaultAsync(row => row.Id == id) is not { } token)
            return await RoamingPass.FactsOfAsync(db, id);

        var driver = await db.Drivers.FirstOrDefaultAsync(row => row.Id == token.DriverId);
        var groupId = token.GroupId ?? driver?.GroupId;
        return (token.Type, Of(token, driver, await db.Groups.FirstOrDefaultAsync(row => row.Id == groupId)));
    }

    public Authorization Judge(Station station, DateTimeOffset now)
    {
        bool Admits(string[]? sites) => sites is null || sites.Contains(station.SiteId);

        var verdict = IsBlocked ? Verdict.Blocked
            : ExpiresAt <= now ? Verdict.Expired
            : !Admits(OwnSites) || !Admits(GroupSites) ? Verdict.NotAtThisSite

            // Before OCPP 2.0 a station would start a session with any token that is accepted.
            : IsMasterPass && station.Speaks1x ? Verdict.MasterPass
            : Verdict.Accepted;
        return new(
            verdict, Uid, ExpiresAt, GroupId, DriverId, VehicleId, IsSingleSession,
            IsMasterPass && verdict is Verdict.Accepted or Verdict.MasterPass,
            IsPaidByGroup: GroupId is not null && (GroupBilling is not null || DriverId is null),
            IsPrepaid: (GroupBilling ?? DriverBilling) == BillingMode.Prepaid);
    }
}
