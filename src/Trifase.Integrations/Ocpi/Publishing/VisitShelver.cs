using Microsoft.EntityFrameworkCore;
using Trifase.Core;
using Trifase.Core.Billing;
using Trifase.Core.Reservations;
using Trifase.Core.Roaming;
using Trifase.Core.Sessions;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Ocpi;

/// <summary>Publishes each visitor's reservation, session and CDR to their own partner.</summary>
internal sealed class VisitShelver(TrifaseDb db, Shelf shelf, SessionCosts costs)
{
    public async Task UpdateAsync(List<long> reservations, List<long> sessions, List<long> cdrs)
    {
        foreach (var pass in await db.Set<RoamingPass>().Where(row => reservations.Contains(row.ReservationKey!.Value)).ToListAsync())
            await ShelveAsync(pass, await db.Set<Reservation>().FirstAsync(row => row.Key == pass.ReservationKey));
        foreach (var session in await db.Sessions.Where(row => sessions.Contains(row.Key) && (row.PartnerId != null || row.Corrections > 0))
            .OrderBy(row => row.Key).ToListAsync())
            await ShelveAsync(session);
        foreach (var cdr in await db.Set<Cdr>().Where(row => cdrs.Contains(row.Number)).OrderBy(row => row.Number).ToListAsync())
        {
            if (cdr.Holder() is { Roamer: { } driver } holder && shelf.Partners.Exists(partner => partner.Id == driver.Partner))
                await ShelveAsync(cdr, holder, driver);
        }
    }

    private async Task ShelveAsync(RoamingPass pass, Reservation reservation)
    {
        var driver = pass.Holder();
        if (reservation.Status is ReservationStatus.Cancelled or ReservationStatus.Failed && reservation.SessionKey is null
            && pass.ResponseUrl is { } url && shelf.Partners.Find(row => row.Id == pass.PartnerId) is { } partner)
        {
            shelf.Changes.Add(CommandNotice.For(partner, "RESERVE_NOW", url, CommandOutcome.CanceledReservation, shelf.Now));
            shelf.Changes.Edit(pass).ResponseUrl = null;
        }

        var earlier = await shelf.FindAsync<OcpiSession>(RoamingModule.Sessions, driver.Partner, driver.SessionId!);
        if (reservation.Holds == 0 || reservation.SessionKey is not null || earlier is { Status: not OcpiSessionStatus.Reservation })
            return;

        var station = await db.Stations.FirstAsync(row => row.Key == reservation.StationKey);
        var tariff = (await Terms.OfAsync(db, station, reservation.At)).TariffKey is { } key ? await costs.TariffAsync(db, key) : null;
        await PutAsync(driver.Partner, Of(driver, driver.SessionId!, station.SiteId, station.Key, reservation.Evse, reservation.At) with
        {
            Currency = tariff?.Currency ?? shelf.Party.Settings.Currency,
            Status = reservation.IsOpen ? OcpiSessionStatus.Reservation : OcpiSessionStatus.Completed,
            EndDateTime = reservation.EndedAt,
        });
    }

    private async Task ShelveAsync(Session session)
    {
        if (Documents.FromStored<Roamer>(session.Roamer) is not { } driver)
        {
            await WithdrawAsync(session);
            return;
        }

        var cost = await costs.OfAsync(db, session);
        await PutAsync(driver.Partner,
            Of(driver, OcpiIds.OfSession(session.Key, driver), session.SiteId, session.StationKey, session.Evse, session.StartedAt) with
            {
                ConnectorId = $"{session.Connector ?? 1}",
                Kwh = Currencies.Round((decimal)(session.EnergyWh ?? 0) / 1000, Currencies.FineDecimals),
                Currency = cost?.Currency ?? shelf.Party.Settings.Currency,
                TotalCost = cost is null ? null : new(cost.ExclVat, cost.InclVat),
                Status = session.IsActive ? OcpiSessionStatus.Active : OcpiSessionStatus.Completed,
                EndDateTime = session.EndedAt,
            });
    }

    /// <summary>An operator may have found that a visitor's session was somebody else's.</summary>
    private async Task WithdrawAsync(Session session)
    {
        var reserved = await db.Set<Reservation>().Where(row => row.SessionKey == session.Key).Select(row => row.Key).ToListAsync();
        foreach (var (partner, id) in shelf.Partners.SelectMany(
            _ => reserved.Select(key => $"R{key}").Append(Documents.IdOf(session.Key)), (partner, id) => (partner.Id, id)))
        {
            if (await shelf.FindAsync<OcpiSession>(RoamingModule.Sessions, partner, id) is { } earlier)
                await PutAsync(partner, earlier with { Status = OcpiSessionStatus.Invalid });
        }
    }

    private async Task ShelveAsync(Cdr cdr, CdrHolder holder, Roamer driver)
    {
        var (id, record) = (Documents.IdOf(cdr.Number), cdr.Content());
        OcpiCdr? document;
        if (record.CreditOf is { } first)
        {
            document = await shelf.FindAsync<OcpiCdr>(RoamingModule.Cdrs, driver.Partner, Documents.IdOf(first)) is { } taken
                ? CdrDocuments.CreditOf(taken, id)
                : null;
        }
        else
        {
            var station = await db.Stations.Include(row => row.Connectors).FirstAsync(row => row.Id == record.Station);
            var site = await db.Sites.FirstOrDefaultAsync(row => row.Id == record.Site);
            var connector = await db.Sessions.Where(row => row.Key == cdr.SessionKey).Select(row => row.Connector).FirstOrDefaultAsync();
            document = CdrDocuments.Of(
                shelf.Party, record, holder, CdrDocuments.PlaceOf(shelf.Party, record, site?.ToView(), station, connector ?? 1));
        }

        if (document is not null && await shelf.FindAsync<OcpiCdr>(RoamingModule.Cdrs, driver.Partner, id) is null && shelf.Now is var now)
            await shelf.PutAsync(driver.Partner, new(RoamingModule.Cdrs, id), document with { LastUpdated = now }, now);

        // The session shows what stands billed.
        if (document?.SessionId is { } sessionId
            && await shelf.FindAsync<OcpiSession>(RoamingModule.Sessions, driver.Partner, sessionId) is { } session)
            await PutAsync(driver.Partner, session with { TotalCost = document.Credit == true ? new(0, 0) : document.TotalCost });
    }

    private OcpiSession Of(Roamer driver, string id, string? siteId, long stationKey, int? evse, DateTimeOffset start) => new(
        shelf.Party.Settings.CountryCode, shelf.Party.Settings.PartyId, id, start, Kwh: 0, CdrToken.Of(driver), driver.Method,
        OcpiIds.OfLocation(siteId, stationKey), OcpiIds.OfEvse(stationKey, evse), ConnectorId: "1", shelf.Party.Settings.Currency,
        OcpiSessionStatus.Active, AuthorizationReference: driver.Reference);

    private async Task PutAsync(string partnerId, OcpiSession fresh)
    {
        var session = OcpiObject.Stamped(fresh, await shelf.FindAsync<OcpiSession>(RoamingModule.Sessions, partnerId, fresh.Id), shelf.Now);
        await shelf.PutAsync(partnerId, new(RoamingModule.Sessions, session.Id), session, session.LastUpdated);
    }
}
