using System.Text;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Drivers;
using Trifase.Core.Fleet;
using Trifase.Core.Monitoring;
using Trifase.Core.Sites;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Core.Stations;

/// <summary>An operator's stations and their settings.</summary>
public sealed class StationCatalog(Database database, IGrainFactory grains, StationLinks links, RefusalRecorder refusals)
    : ICatalog<StationInput, StationView>
{
    public async Task<Page<StationView>> ListAsync(Caller caller, StationFilter filter, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadStations);
        var (nodes, group) = (links.LiveNodes(), await StationGroup.FindAsync(db, filter.StationGroup));
        var stations = db.Stations.VisibleTo(caller).InService().Matching(filter.Search)
            .WhereGiven(filter.Site, station => station.SiteId == filter.Site)
            .WhereGiven(filter.Online, station => (station.Node != null && nodes.Contains(station.Node)) == filter.Online)
            .WhereGiven(filter.Status, station => station.Connectors.Any(connector => connector.Status == filter.Status))
            .WhereGiven(filter.Protocol, station => station.Protocol == filter.Protocol)
            .WhereGiven(filter.Vendor, station => station.Vendor == filter.Vendor)
            .WhereGiven(filter.Model, station => station.Model == filter.Model)
            .WhereGiven(filter.Firmware, station => station.Firmware == filter.Firmware)
            .WhereGiven(filter.Public, station => station.IsPublic == filter.Public)
            .WhereGiven(group, group?.Membership()!)
            .InState(filter.State, nodes);
        return (await stations.Include(station => station.Connectors).PageByIdAsync(page)).Select(station => ToView(station, caller));
    }

    public async Task<StationView> GetAsync(Caller caller, string id)
    {
        await using var db = database.Open(caller, Permission.ReadStations);
        return ToView(await db.Stations.Include(station => station.Connectors).GetAsync(caller, id), caller);
    }

    public Task<Saved<StationView>> PutAsync(Caller caller, string id, Func<StationView?, StationInput> edit) =>
        ChangeAsync(caller, change => SaveAsync(change, id, edit));

    /// <summary>
    /// Registers an unknown station as it presented itself, with the password it sent or with none, so that its next try succeeds.
    /// </summary>
    public async Task<StationView> AdoptAsync(Caller caller, long refusalKey, Func<StationInput, StationInput> edit)
    {
        await refusals.FlushAsync();
        var saved = await ChangeAsync(caller, async change =>
        {
            var refusal = await change.Db.WithServerRowsFor<Refusal>(caller).FirstOrDefaultAsync(row => row.Key == refusalKey)
                ?? throw ProblemException.NotFound("refusal", $"{refusalKey}");
            if (refusal.Reason != RefusalReason.UnknownStation)
                throw ProblemException.Conflict($"Only an unknown station can be adopted. {Refusal.Explain(refusal.Reason)}");

            var asPresented = new StationInput(Security: refusal.PasswordHash is null ? Security.None : Security.Basic);
            return await SaveAsync(change, refusal.Identity, existing => existing is null
                ? edit(asPresented)
                : throw ProblemException.Conflict($"The station '{refusal.Identity}' exists already."), refusal.PasswordHash);
        });
        return saved.View;
    }

    /// <summary>Shuts the station out and hides it. Its sessions and events stay.</summary>
    public async Task DeleteAsync(Caller caller, string id)
    {
        var link = await ChangeAsync(caller, async change =>
        {
            var station = await change.Db.Stations.AsTracking().GetAsync(caller, id);
            if (await change.Db.Set<Acceptance.RunRecord>().AnyAsync(run => run.StationKey == station.Key && run.RestoreAt != null))
                throw ProblemException.Conflict("An acceptance run has settings there that are not back yet. Stop or delete it first.");
            change.Record(Station.Kind, id, SettingsOf(station), null);
            (station.IsRemoved, station.PasswordHash, station.NextPasswordHashes, station.NextSecurity) = (true, null, null, null);
            await StationCertificate.RevokeAsync(
                change.Db.Set<StationCertificate>().Where(row => row.StationKey == station.Key), change.Now);
            await Withdrawal.AtStationAsync(change, station.Key);
            return (station, station.Link);
        });
        await links.CloseAsync(link, "The station was deleted");
    }

    /// <summary>Changes a station's rows, and then has its grain read them again.</summary>
    internal async Task<T> ChangeAsync<T>(Caller caller, Func<Change, Task<(Station Station, T Result)>> work)
    {
        var (station, result) = await database.ChangeAsync(caller, Permission.Manage, work);
        await grains.Station(caller.OperatorId, station.Key).ReloadAsync();
        return result;
    }

    private static StationInput SettingsOf(Station station) => new(
        station.Name, station.SiteId, Password: null, station.Security, station.Registration, station.AcceptAnyToken,
        station.HeartbeatSeconds, station.TimeZone, station.Language, station.Contact, station.Address,
        station is { Latitude: { } latitude, Longitude: { } longitude } ? new(latitude, longitude) : null, station.IsPublic,
        Quirks.SetFor(station), station.IsReservable, station.KeepsAllTokens, station.SoapUrl, station.Extension, station.TariffId,
        station.City, station.PostalCode);

    private static async Task ApplyAsync(TrifaseDb db, Station station, StationInput input)
    {
        // A document that was written before a station was raised must not shut it out.
        var security = input.Security ?? (station is { IsRemoved: false, Security: > Security.Basic } ? station.Security : Security.Basic);
        if (security >= station.NextSecurity || security < station.Security)
            station.NextSecurity = null;
        (station.Security, station.Registration, station.Extension) = (security, input.Registration, input.Extension);
        (station.AcceptAnyToken, station.IsPublic, station.IsRemoved) = (input.AcceptAnyToken, input.Public, false);
        (station.IsReservable, station.KeepsAllTokens) = (input.Reservable, input.LocalList);
        station.Name = Check.Text(input.Name, "name");
        var manager = await ManagedOutlets.SiteOfAsync(db, station.Id);
        if (manager is not null && (input.Site ?? manager) != manager)
            throw ProblemException.Conflict($"The station is an outlet of the site '{manager}'. Remove it there first.");

        (station.SiteId, station.IsManaged) = (manager ?? await db.Sites.RequireAsync("site", input.Site), manager is not null);
        station.Quirks = input.Quirks is { } quirks ? Documents.ToStored(quirks.Checked()) : null;
        station.HeartbeatSeconds = Check.Range(input.HeartbeatSeconds, "heartbeatSeconds", 1, 86_400);
        station.TariffId = await TariffCatalog.RequireAsync(db, input.Tariff);
        station.SoapUrl = Check.WebAddress(input.SoapUrl, "soapUrl");
        station.TimeZone = Check.TimeZone(input.TimeZone);
        station.Language = Check.Language(input.Language);
        station.Contact = Check.Text(input.Contact, "contact", 500);
        station.Address = Check.Text(input.Address, "address", 500);
        (station.City, station.PostalCode) = (Check.Text(input.City, "city", 45), Check.Text(input.PostalCode, "postalCode", 10));
        station.Latitude = Check.Range(input.Position?.Latitude, "position.latitude", -90, 90);
        station.Longitude = Check.Range(input.Position?.Longitude, "position.longitude", -180, 180);
        station.MakeFindableBy(station.Name, station.Address, station.City);
    }

    internal async Task<(Station Station, Saved<StationView> Saved)> SaveAsync(
        Change change, string id, Func<StationView?, StationInput> edit, string? presentedPasswordHash = null)
    {
        var db = change.Db;
        Check.Id(id, "id", Station.MaxIdLength);
        var station = await db.Stations.AsTracking().Include(row => row.Connectors).FirstOrDefaultAsync(row => row.Id == id)
            ?? db.Add(new Station { Id = id, IsRemoved = true, CreatedAt = change.Now }).Entity;
        var before = station.IsRemoved ? null : SettingsOf(station);
        var input = edit(before is null ? null : ToView(station, change.Caller));
        await ApplyAsync(db, station, input);
        if (input.LocalList)
            await Revision.BeginAsync(change, SyncSubject.Lists);

        if (before is not null && (before.Site != station.SiteId || (before.AcceptAnyToken && !input.AcceptAnyToken)))
            await Withdrawal.AtStationAsync(change, station.Key, before.AcceptAnyToken);

        var needsPassword = station.Security is Security.Basic or Security.Tls;
        if (input.Password is not null && !needsPassword)
            throw ProblemException.Invalid(
                $"password has no use with security '{Documents.NameOf(station.Security)}'. Leave one of them out.");
        station.PasswordHash ??= presentedPasswordHash == Refusal.UnusablePassword ? null : presentedPasswordHash;
        var generated = needsPassword && input.Password is null && station.PasswordHash is null
            ? StationPassword.Generate()
            : null;
        var password = input.Password is null ? generated : Check.RequiredText(input.Password, "password", 128);
        var isNewPassword = password is not null && !StationPassword.Matches(Encoding.UTF8.GetBytes(password), station.PasswordHash);
        if (before is not null && (isNewPassword || station.Security > before.Security))
            await ShutOldWaysAsync(change, station, isNewPassword);
        if (password is not null)
            (station.PasswordHash, station.NextPasswordHashes) = (StationPassword.Hash(Encoding.UTF8.GetBytes(password)), null);

        if (before is null)
        {
            db.RemoveRange(await db.Refusals.AsTracking()
                .Where(refusal => refusal.Identity == id && refusal.Reason == RefusalReason.UnknownStation).ToListAsync());
        }

        change.Record(Station.Kind, id, before, SettingsOf(station) with { Password = password is null ? null : "(changed)" });
        var view = ToView(station, change.Caller) with
        {
            Password = generated,
            AuthorizationKey = generated is null ? null : Convert.ToHexString(Encoding.UTF8.GetBytes(generated)),
        };
        return (station, new(view, Created: before is null));
    }

    /// <summary>Whoever knew the old password may be connected, or may have got a certificate by it.</summary>
    private async Task ShutOldWaysAsync(Change change, Station station, bool isNewPassword)
    {
        change.Afterwards.Add(() => links.CloseAsync(station.Link, "Its password or security was changed"));
        if (!isNewPassword)
            return;
        (station.NextSecurity, station.CertificateAskedUntil) = (null, null);
        await StationCertificate.RevokeAsync(change.Db.Set<StationCertificate>()
            .Where(row => row.StationKey == station.Key && row.Origin != CertificateOrigin.Added && row.FirstUsedAt == null), change.Now);
    }

    private StationView ToView(Station station, Caller caller) =>
        StationView.Of(station, links.IsLive(station.Link), caller.Can(Permission.ReadDiagnostics));
}
