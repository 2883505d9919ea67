using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Commands;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Trust;

/// <summary>Sends stations the certificates that were signed for them, and has them ask for new ones in time.</summary>
internal sealed class CertificateKeeper(ChoreServices services, CertificateAuthorities authorities) : IChore
{
    private const int MostDeliveries = 10;

    /// <summary>A small controller takes minutes to make an RSA key.</summary>
    private static readonly TimeSpan TimeToAsk = TimeSpan.FromMinutes(30);

    private static readonly TimeSpan LongestRetry = TimeSpan.FromDays(1), ShortestRetry = TimeSpan.FromMinutes(5);

    private readonly Errands errands = new(services.Logger);

    public string[] Cues => ["station_certificates WHERE due_at <= @now"];

    /// <summary>To be stored before the station is prompted.</summary>
    public static Task ExpectRequestAsync(TrifaseDb db, long stationKey, DateTimeOffset now) =>
        db.Stations.Where(row => row.Key == stationKey)
        .ExecuteUpdateAsync(set => set.SetProperty(row => row.CertificateAskedUntil, now + TimeToAsk));

    /// <summary>From now on this is the one that is renewed.</summary>
    public static async Task InstallAsync(TrifaseDb db, StationCertificate row, DateTimeOffset now)
    {
        (row.InstalledAt, row.DueAt, row.Tries) = (row.InstalledAt ?? now, row.RevokedAt is null ? row.RenewalTime : null, 0);

        // The one in use stays due, later, in case the station falls back on it.
        await db.Set<StationCertificate>().Where(older => older.StationKey == row.StationKey && older.Key < row.Key && older.DueAt != null)
            .ExecuteUpdateAsync(set =>
                set.SetProperty(older => older.DueAt, older => older.FirstUsedAt == null ? null : now + LongestRetry));
    }

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = services.Database.OpenLagging(Operator.Server);
        var (busy, now) = (errands.Busy(), services.Now);

        // The sum keeps the database on the index of those that are due.
        var due = await db.OfAllOperators<StationCertificate>().Where(row => row.DueAt <= now && !busy.Contains(row.StationKey))
            .Join(db.OfAllOperators<Station>().Reachable(services.Links.LiveNodes()), row => row.StationKey, station => station.Key,
                (row, station) => new { row, station })
            .OrderByDescending(pair => pair.row.Key + 0).Take(errands.Room).ToListAsync(stopping);
        foreach (var pair in due)
            errands.Start(pair.station.Key, () =>
                (pair.row.InstalledAt is null ? DeliverAsync(pair.station, pair.row) : RenewAsync(pair.station, pair.row)), stopping);
    }

    private Task DeliverAsync(Station station, StationCertificate due) =>
        SendAsync(station, due, new DeliverCertificateCommand(due.Chain, due.RequestId), async (db, row, result) =>
        {
            if (result is { IsPositive: true })
            {
                await InstallAsync(db, row, services.Now);
                return new(EventTypes.CertificateInstalled, "It has accepted a new certificate");
            }

            // One that went unanswered may be installed, so it stays valid. So does one that is rejected only when it comes again.
            var isFinal = result is not null || row.Tries >= MostDeliveries;
            row.DueAt = isFinal ? null : services.RetryTime(row.Tries);
            row.RevokedAt = result is not null && row.Tries == 1 ? services.Now : row.RevokedAt;
            return isFinal ? new(EventTypes.CertificateFailed, "It has not accepted its new certificate") : null;
        });

    private async Task RenewAsync(Station station, StationCertificate due)
    {
        // A station takes only a certificate whose root it has. It may have it already and decline, so the answer does not count.
        await services.Links.TrySendAsync(
            station.Link!, new InstallCertificateCommand(RootKind.Server, await authorities.RootAsync(station.OperatorId)));
        await services.Database.WriteAsync(station.OperatorId, db => ExpectRequestAsync(db, station.Key, services.Now));
        await SendAsync(station, due, new PromptCertificateCommand(), (_, row, result) =>
        {
            var wait = TimeSpan.FromTicks(Math.Clamp((row.ValidUntil - services.Now).Ticks / 4, ShortestRetry.Ticks, LongestRetry.Ticks));
            row.DueAt = row.ValidUntil > services.Now ? Clock.Later(services.Now + wait, row.DueAt ?? default) : null;
            return Task.FromResult<Notice?>(result is { IsPositive: true } && row.Tries == 1
                ? null
                : new(EventTypes.CertificateFailed, $"Its certificate is not renewed yet, and expires on {row.ValidUntil:yyyy-MM-dd}"));
        });
    }

    /// <param name="conclude">Gets no result where the outcome is unknown.</param>
    private async Task SendAsync(
        Station station, StationCertificate due, StationCommand command, Func<TrifaseDb, StationCertificate, CommandResult?,
        Task<Notice?>> conclude)
    {
        var (result, problem, _) = await services.Links.TrySendAsync(station.Link!, command);
        if (problem == Problem.StationOffline)
            return;

        var policy = await services.Policies.OfAsync(station.OperatorId);
        await services.Database.WriteAsync(station.OperatorId, async db =>
        {
            // Meanwhile the station may have come with it, or it may have been revoked.
            var row = await db.Set<StationCertificate>().AsTracking().FirstAsync(one => one.Key == due.Key);
            if (row.DueAt is null || (row.InstalledAt != due.InstalledAt && result is not { IsPositive: true }))
                return;

            row.Tries++;
            if (await conclude(db, row, result) is { } notice)
                db.Add(StationEvent.Of(station, notice, services.Now, policy));
        });
    }
}
