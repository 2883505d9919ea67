using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Trust;

/// <summary>
/// A client certificate. It opens the one station for which it is on record, whoever has signed it and whatever it names.
/// </summary>
internal sealed class StationCertificate : LogRow
{
    public const string Kind = "certificate";

    private static readonly TimeSpan LongestRenewal = TimeSpan.FromDays(90);

    public long StationKey { get; init; }

    public required string Sha256 { get; init; }

    public string? CommonName { get; init; }

    /// <summary>In PEM: itself, and then the authorities that the station is to show with it.</summary>
    public required string Chain { get; init; }

    public DateTimeOffset ValidFrom { get; init; }

    public DateTimeOffset ValidUntil { get; init; }

    public CertificateOrigin Origin { get; init; }

    /// <summary>The station's own, from its request.</summary>
    public int? RequestId { get; set; }

    /// <summary>Null until the station has accepted it.</summary>
    public DateTimeOffset? InstalledAt { get; set; }

    public DateTimeOffset? FirstUsedAt { get; set; }

    public DateTimeOffset? RevokedAt { get; set; }

    /// <summary>When it is next to be sent or, once it is installed, renewed.</summary>
    public DateTimeOffset? DueAt { get; set; }

    public int Tries { get; set; }

    /// <summary>With a third of its life left, so that a station can be offline for long and not be shut out.</summary>
    internal DateTimeOffset RenewalTime =>
        ValidUntil - TimeSpan.FromTicks(
            Math.Min(LongestRenewal.Ticks, (ValidUntil - (Origin == CertificateOrigin.Added ? ValidFrom : At)).Ticks / 3));

    public static string FingerprintOf(byte[] der) => Convert.ToHexStringLower(SHA256.HashData(der));

    public static StationCertificate Of(long stationKey, X509Certificate2[] chain, CertificateOrigin origin, DateTimeOffset now) => new()
    {
        At = now,
        StationKey = stationKey,
        Sha256 = FingerprintOf(chain[0].RawData),
        CommonName = Stations.Station.Reported(chain[0].SubjectName.CommonName()),
        Chain = Pem.Write(chain),
        ValidFrom = chain[0].ValidFrom(),
        ValidUntil = chain[0].ValidUntil(),
        Origin = origin,
    };

    public static Task RevokeAsync(IQueryable<StationCertificate> rows, DateTimeOffset now) => rows.Where(row => row.RevokedAt == null)
        .ExecuteUpdateAsync(set => set.SetProperty(row => row.RevokedAt, now).SetProperty(row => row.DueAt, (DateTimeOffset?)null));

    /// <summary>A 2.x station is closed at its boot if it comes with one that does not (B01.FR.12).</summary>
    public bool Suits(Station station) =>
        station.Speaks1x || CommonName is null || CommonName == station.Id || CommonName == (station.Serial ?? CommonName);

    public CertificateView ToView(DateTimeOffset now)
    {
        var own = Pem.Certificates(Chain)[0];
        var status = RevokedAt is not null ? CertificateState.Revoked
            : now >= ValidUntil ? CertificateState.Expired
            : FirstUsedAt is not null ? CertificateState.InUse
            : InstalledAt is not null ? CertificateState.Installed
            : CertificateState.Issued;
        return new(
            Documents.IdOf(Key), status, Origin, own.Subject, own.Issuer, own.SerialNumber, Sha256, At, ValidUntil, RevokedAt, Chain);
    }
}

public enum CertificateOrigin
{
    /// <summary>We have asked the station for its request, or it has sent one while it was logged in with a certificate.</summary>
    Asked,

    /// <summary>Whoever had the station's password has sent the request, so it opens nothing.</summary>
    Unasked,

    /// <summary>By an operator.</summary>
    Added,
}

public enum CertificateState
{
    Issued,
    Installed,
    InUse,
    Expired,

    /// <summary>Also once the station has come with a newer one.</summary>
    Revoked,
}

/// <param name="Certificate">In PEM, with its chain.</param>
public sealed record CertificateView(
    string Id, CertificateState Status, CertificateOrigin Origin, string Subject, string Issuer, string Serial, string Sha256,
    DateTimeOffset CreatedAt, DateTimeOffset ValidUntil, DateTimeOffset? RevokedAt, string Certificate);

/// <summary>One of the two, in PEM.</summary>
/// <param name="Certificate">One that the charger has already.</param>
/// <param name="Request">A signing request, for the operator's authority to sign.</param>
public sealed record CertificateInput(string? Certificate = null, string? Request = null);
