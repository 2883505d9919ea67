using System.Security.Cryptography.X509Certificates;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Trust;

/// <summary>The client certificates of an operator's stations: signed, added and revoked.</summary>
public sealed class StationCertificates(Database database, CertificateAuthorities authorities, StationLinks links, TimeProvider time)
{
    private const int MostInADay = 20;

    public async Task<Page<CertificateView>> ListAsync(Caller caller, string stationId, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        var (key, now) = ((await db.Stations.GetAsync(caller, stationId)).Key, time.Now());
        return (await db.Set<StationCertificate>().Where(row => row.StationKey == key).PageNewestFirstAsync(page, new()))
            .Select(row => row.ToView(now));
    }

    public async Task<CertificateView> AddAsync(Caller caller, string stationId, CertificateInput input)
    {
        caller.Require(Permission.Manage);
        X509Certificate2[] chain = input switch
        {
            { Certificate: { } given, Request: null } => [.. Pem.Require(given, "certificate")],
            { Certificate: null, Request: { } request } => await authorities.SignAsync(caller.OperatorId, Read(request)),
            _ => throw ProblemException.Invalid("Give either certificate or request."),
        };
        var added = await database.ChangeAsync(caller, Permission.Manage, async change =>
        {
            var station = await change.Db.Stations.GetAsync(caller, stationId);
            var row = StationCertificate.Of(station.Key, chain, CertificateOrigin.Added, change.Now);
            if (!row.Suits(station))
                throw ProblemException.Invalid("Its common name is neither the station's serial number nor its identity.");
            if (row.ValidUntil <= change.Now)
                throw ProblemException.Invalid("certificate has expired.");
            if (await change.Db.Set<StationCertificate>().AnyAsync(other => other.Sha256 == row.Sha256))
                throw ProblemException.Conflict("This certificate is on record already. Each opens one station, and a revoked one none.");

            change.Record(Station.Kind, stationId, null, new { row.Sha256, row.ValidUntil }, "addCertificate");
            return change.Db.Add(row).Entity;
        });
        return added.ToView(time.Now());
    }

    /// <summary>A station that may be connected with it has to log in again.</summary>
    public async Task<CertificateView> RevokeAsync(Caller caller, string stationId, string id)
    {
        var (revoked, link) = await database.ChangeAsync(caller, Permission.Manage, async change =>
        {
            var (station, key) = (await change.Db.Stations.GetAsync(caller, stationId), Documents.KeyOf(id));
            var row = await change.Db.Set<StationCertificate>().AsTracking()
                .FirstOrDefaultAsync(one => one.Key == key && one.StationKey == station.Key)
                ?? throw ProblemException.NotFound(StationCertificate.Kind, id);
            (row.RevokedAt, row.DueAt) = (row.RevokedAt ?? change.Now, null);
            change.Record(Station.Kind, stationId, null, new { row.Sha256 }, "revokeCertificate");
            return (row, row.FirstUsedAt is null ? null : station.Link);
        });
        await links.CloseAsync(link, "Its certificate was revoked");
        return revoked.ToView(time.Now());
    }

    /// <summary>Signs a station's own request. <see cref="CertificateKeeper"/> then sends the certificate.</summary>
    /// <returns>Why it is refused, or null.</returns>
    public async Task<string?> TakeRequestAsync(AdmittedStation admitted, string text, int? requestId)
    {
        await using var db = database.Open(admitted.OperatorId);
        var (station, now) = (await db.Stations.FirstAsync(row => row.Key == admitted.Key), time.Now());
        var origin = station.CertificateAskedUntil > now || admitted.Proof == Security.Certificate
            ? CertificateOrigin.Asked
            : CertificateOrigin.Unasked;
        var (own, dayAgo) = (db.Set<StationCertificate>().Where(row => row.StationKey == station.Key), now.AddDays(-1));
        try
        {
            if (origin == CertificateOrigin.Unasked && admitted.Proof == Security.None)
                return "Anybody may have sent it, since the station has no password and was not asked.";
            if (await own.CountAsync(row => row.At > dayAgo) >= MostInADay)
                return $"It has had {MostInADay} certificates within a day.";

            var request = Read(text);
            if (request.SubjectName.CommonName() is var name && name != station.Id && name != (station.Serial ?? name))
                return "Its common name is neither the station's serial number nor its identity.";

            var signed = StationCertificate.Of(station.Key, await authorities.SignAsync(station.OperatorId, request), origin, now);
            (signed.RequestId, signed.DueAt) = (requestId, now);
            await database.WriteAsync(station.OperatorId, async writer =>
            {
                // The station waits only for the answer to its latest request.
                await writer.Set<StationCertificate>().Where(row => row.StationKey == station.Key && row.InstalledAt == null)
                    .ExecuteUpdateAsync(set => set.SetProperty(row => row.DueAt, (DateTimeOffset?)null));
                await writer.Stations.Where(row => row.Key == station.Key)
                    .ExecuteUpdateAsync(set => set.SetProperty(row => row.CertificateAskedUntil, (DateTimeOffset?)null));
                writer.Add(signed);
            });
            return null;
        }
        catch (ProblemException problem) when (problem.Problem is Problem.InvalidInput or Problem.Conflict)
        {
            return problem.Message;
        }
    }

    private static CertificateRequest Read(string request) =>
        Pem.Request(request)
        ?? throw ProblemException.Invalid("request must be a signing request in PEM form, signed by its own key and not with RSA-PSS.");
}
