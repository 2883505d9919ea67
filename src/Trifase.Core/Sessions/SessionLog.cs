using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Drivers;
using Trifase.Core.Roaming;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Sessions;

/// <summary>An operator's sessions: found, corrected and closed.</summary>
public sealed class SessionLog(Database database, IGrainFactory grains, SessionCosts costs)
{
    public async Task<Page<SessionView>> ListAsync(Caller caller, SessionFilter filter, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        var stationKey = await db.Stations.KeyOfAsync(filter.Station);
        var tokenId = filter.Token is null ? null : Token.IdOf(filter.Token);
        var sessions = Visible(db, caller)
            .WhereGiven(stationKey, session => session.StationKey == stationKey)
            .WhereGiven(filter.Site, session => session.SiteId == filter.Site)
            .WhereGiven(filter.Evse, session => session.Evse == filter.Evse)
            .WhereGiven(tokenId, session => session.TokenId == tokenId)
            .WhereGiven(filter.Driver, session => session.DriverId == filter.Driver)
            .WhereGiven(filter.Vehicle, session => session.VehicleId == filter.Vehicle)
            .WhereGiven(filter.Group, session => session.GroupId == filter.Group)
            .WhereGiven(filter.Partner, session => session.PartnerId == filter.Partner)

            // Each case is spelt out, because a partial index is not used for a condition with a parameter.
            .WhereGiven(
                filter.Status,
                filter.Status == SessionStatus.Active ? session => session.EndedAt == null : session => session.EndedAt != null)
            .WhereGiven(
                filter.Flagged,
                filter.Flagged == true ? session => session.Flags != Doubts.None : session => session.Flags == Doubts.None)
            .WhereGiven(filter.NeedsReview, filter.NeedsReview == true ? session => session.NeedsReview : session => !session.NeedsReview);
        var (found, views) = (await sessions.PageNewestFirstAsync(page, period, nameof(Session.StartedAt)), new List<SessionView>());
        foreach (var session in found.Items)
            views.Add(await ViewOfAsync(db, session));
        return new(views, found.Next);
    }

    public async Task<SessionView> GetAsync(Caller caller, string id)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        return await ViewOfAsync(db, await FindAsync(db, caller, id));
    }

    public Task<SessionView> CorrectAsync(Caller caller, string id, SessionCorrection correction) => AmendAsync(
        caller, id, new(Closes: false, correction.Reason, correction.EnergyWh, correction.StartedAt, correction.EndedAt, correction.Token));

    /// <summary>
    /// Ends a session in our records only. If the station's stop ever comes, it replaces the end and flags the session again.
    /// </summary>
    public Task<SessionView> CloseAsync(Caller caller, string id, SessionClosing closing) =>
        AmendAsync(caller, id, new(Closes: true, closing.Reason, closing.EnergyWh, StartedAt: null, closing.EndedAt, Token: null));

    internal static IQueryable<Session> Visible(TrifaseDb db, Caller caller) =>
        db.Sessions.WhereGiven(caller.DriverId, session => session.DriverId == caller.DriverId);

    internal static async Task<Session> FindAsync(TrifaseDb db, Caller caller, string id) =>
        (long.TryParse(id, NumberStyles.None, CultureInfo.InvariantCulture, out var key)
            ? await Visible(db, caller).FirstOrDefaultAsync(session => session.Key == key)
            : null)
        ?? throw ProblemException.NotFound(Session.Kind, id);

    private async Task<SessionView> ViewOfAsync(TrifaseDb db, Session session) =>
        SessionView.Of(session) with { Cost = await costs.OfAsync(db, session) };

    private async Task<SessionView> AmendAsync(Caller caller, string id, SessionAmendment amendment)
    {
        Session session;
        await using (var db = database.Open(caller, Permission.Manage))
        {
            session = await FindAsync(db, caller, id);
            if (amendment.Token is { } token && !await RoamingToken.Presented(db, Token.IdOf(token)).AnyAsync())
                await db.Tokens.RequireAsync("token", Token.IdOf(token));
        }

        Check.RequiredText(amendment.Reason, "reason", 1000);
        Check.Range(amendment.EnergyWh, "energyWh", 0, 100_000_000);
        await grains.Station(caller.OperatorId, session.StationKey).AmendSessionAsync(caller, session.Key, amendment);
        return await GetAsync(caller, id);
    }
}
