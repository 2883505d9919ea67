using Microsoft.EntityFrameworkCore;
using Trifase.Core.Storage;

namespace Trifase.Core.Access;

/// <summary>The times and terms by which an operator's network is run. The names of its properties are a stored format.</summary>
/// <param name="SilentSeconds">Without a call for so long a station is silent. One that is online gets at least two heartbeats.</param>
/// <param name="ProbeSeconds">Between the harmless calls that show whether commands reach a station.</param>
/// <param name="ReadingSeconds">A session that is charging and sends no reading for so long raises an event.</param>
/// <param name="ReservationLeadSeconds">An EVSE is held so long before its slot.</param>
/// <param name="ReservationGraceSeconds">A driver may come so late.</param>
/// <param name="LongestReservationSeconds">Of those that drivers book themselves.</param>
/// <param name="EventDays">How long events, status history, jobs and mail are kept.</param>
/// <param name="ReadingDays">After so long a session keeps one reading for each quarter of an hour, and an idle station none.</param>
/// <param name="CertificateDays">How long a certificate holds that the operator's authority signs for a station.</param>
/// <param name="RequireOcsp">A vehicle's contract is refused when its issuer cannot be asked whether it is revoked.</param>
public sealed record NetworkSettings(
    int SilentSeconds = 900, int ProbeSeconds = 86_400, int ReadingSeconds = 1800, int ReservationLeadSeconds = 900,
    int ReservationGraceSeconds = 900, int LongestReservationSeconds = 14_400, int EventDays = 400, int ReadingDays = 90,
    int CertificateDays = 365, bool RequireOcsp = false)
{
    internal static NetworkSettings From(string? json) => Documents.FromStored<NetworkSettings>(json) ?? new();

    internal static async Task<NetworkSettings> OfAsync(TrifaseDb db) =>
        From(await db.Operators.Where(row => row.Id == db.OperatorId).Select(row => row.Network).FirstOrDefaultAsync());

    internal NetworkSettings Checked() => new(
        Check.Range(SilentSeconds, "silentSeconds", 1, 604_800), Check.Range(ProbeSeconds, "probeSeconds", 1, 86_400),
        Check.Range(ReadingSeconds, "readingSeconds", 1, 86_400), Check.Range(ReservationLeadSeconds, "reservationLeadSeconds", 0, 14_400),
        Check.Range(ReservationGraceSeconds, "reservationGraceSeconds", 1, 14_400),
        Check.Range(LongestReservationSeconds, "longestReservationSeconds", 60, 604_800),
        Check.Range(EventDays, "eventDays", 7, 36_500), Check.Range(ReadingDays, "readingDays", 7, 36_500),
        Check.Range(CertificateDays, "certificateDays", 1, 7300), RequireOcsp);
}

public sealed class NetworkSettingsCatalog(Database database) : SettingsCatalog<NetworkSettings>(database, Kind, Permission.ReadStations)
{
    internal const string Kind = "settings";

    private protected override NetworkSettings Read(Operator row) => NetworkSettings.From(row.Network);

    private protected override void Write(Operator row, NetworkSettings? settings) =>
        row.Network = Documents.ToStored(settings?.Checked() ?? new());
}
