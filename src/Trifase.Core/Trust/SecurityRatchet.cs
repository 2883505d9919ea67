using System.Text;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Commands;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Trust;

/// <summary>What a station has shown at a login.</summary>
/// <param name="NewPasswordHash">Where it came with a password that it had not used before.</param>
internal sealed record Proof(Security Level, string? NewPasswordHash = null, StationCertificate? Certificate = null);

/// <summary>
/// No answer tells what a station will come back with. So a new password, certificate or security is let in before the station hears of
/// it, and the old one until the station has logged in with the new.
/// </summary>
public sealed class SecurityRatchet(Database database, OperatorPolicies policies, TimeProvider time)
{
    private const int MostPasswords = 8;

    /// <summary>For a command that may change how the station logs in, in the transaction before it is sent.</summary>
    /// <returns>The hash of the password that it sets, if any.</returns>
    internal static async Task<string?> AnticipateAsync(TrifaseDb db, Station station, DirectCommand command)
    {
        static bool Is(ChangeConfigurationCommand change, string key) => change.Key.Equals(key, StringComparison.OrdinalIgnoreCase);
        switch (command)
        {
            case ChangeConfigurationCommand { Value: not "" } change
                when Is(change, "AuthorizationKey") || Is(change, "SecurityCtrlr.BasicAuthPassword"):
                return station.Speaks1x && change.Value.Length > StationPassword.LongestHex && change.Value.All(char.IsAsciiHexDigit)
                    ? throw ProblemException.Invalid($"value must have at most {StationPassword.LongestHex} hex digits.")
                    : await ExpectPasswordAsync(db, station, change.Value);
            case ChangeConfigurationCommand { Value: "2" or "3" } change when Is(change, "SecurityProfile"):
                await ExpectSecurityAsync(db, station, Enum.Parse<Security>(change.Value));
                break;
            case SetNetworkProfileCommand { Security: Security.Certificate }:
                await ExpectSecurityAsync(db, station, Security.Certificate);
                break;
        }

        return null;
    }

    /// <returns>Its hash.</returns>
    internal static async Task<string> ExpectPasswordAsync(TrifaseDb db, Station station, string password)
    {
        var hash = StationPassword.Hash(Encoding.UTF8.GetBytes(password));
        await EditPasswordsAsync(db, station.Key, hashes => hashes.Length < MostPasswords
            ? [.. hashes, hash]
            : throw ProblemException.Conflict("It has used none of its last new passwords. Set one on both sides by hand."));
        return hash;
    }

    internal static async Task ExpectSecurityAsync(TrifaseDb db, Station station, Security security)
    {
        if (security > (station.NextSecurity ?? station.Security))
            await db.Stations.Where(row => row.Key == station.Key)
                .ExecuteUpdateAsync(set => set.SetProperty(row => row.NextSecurity, security));
    }

    /// <summary>For one that the station has declined.</summary>
    internal Task ForgetPasswordAsync(Station station, string hash) =>
        database.WriteAsync(station.OperatorId, db => EditPasswordsAsync(db, station.Key, hashes => [.. hashes.Except([hash])]));

    /// <summary>For a raise that the station has declined.</summary>
    internal Task ForgetSecurityAsync(Station station) => database.WriteAsync(station.OperatorId, db =>
        db.Stations.Where(row => row.Key == station.Key)
            .ExecuteUpdateAsync(set => set.SetProperty(row => row.NextSecurity, (Security?)null)));

    internal async Task AdvanceAsync(string operatorId, long stationKey, Proof proof)
    {
        var (policy, now) = (await policies.OfAsync(operatorId), time.Now());
        await database.WriteAsync(operatorId, async db =>
        {
            var station = await db.Stations.AsTracking().FirstAsync(row => row.Key == stationKey);

            // A later password may still be on its way.
            if (HashesOf(station) is var hashes && Array.IndexOf(hashes, proof.NewPasswordHash) is >= 0 and var used)
            {
                (station.PasswordHash, station.NextPasswordHashes) = (hashes[used], Join(hashes[(used + 1)..]));
                db.Add(StationEvent.Of(station, new(EventTypes.PasswordChanged, "It has logged in with its new password"), now, policy));
            }

            if (station.NextSecurity is { } next && proof.Level >= next)
            {
                (station.Security, station.NextSecurity, station.NextSlot) = (next, null, null);
                db.Add(StationEvent.Of(
                    station, new(EventTypes.SecurityRaised, $"It now has the security profile {(int)next}"), now, policy));
            }

            if (proof.Certificate is { FirstUsedAt: null, Key: var key })
            {
                var certificate = await db.Set<StationCertificate>().AsTracking().FirstAsync(row => row.Key == key);
                certificate.FirstUsedAt ??= now;
                await CertificateKeeper.InstallAsync(db, certificate, now);
                await StationCertificate.RevokeAsync(
                    db.Set<StationCertificate>().Where(row => row.StationKey == stationKey && row.Key < key), now);
            }
        });
    }

    private static string[] HashesOf(Station station) => station.NextPasswordHashes?.Split(' ') ?? [];

    private static string? Join(string[] hashes) => hashes is [] ? null : string.Join(' ', hashes);

    private static async Task EditPasswordsAsync(TrifaseDb db, long stationKey, Func<string[], string[]> edit)
    {
        var station = await db.Stations.AsTracking().FirstAsync(row => row.Key == stationKey);
        station.NextPasswordHashes = Join(edit(HashesOf(station)));
    }
}
