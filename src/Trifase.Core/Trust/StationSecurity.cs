using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Commands;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Trust;

/// <summary>
/// Changes how a station logs in. Any step may fail or be cut short: <see cref="SecurityRatchet"/> lets the station back in.
/// </summary>
public sealed class StationSecurity(
    Database database, StationCommands commands, SecurityRatchet ratchet, CertificateAuthorities authorities, ServerOptions options,
    TimeProvider time)
{
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(200);

    public async Task<CommandResult> RotatePasswordAsync(Caller caller, string stationId)
    {
        var station = await FindAsync(caller, stationId);
        return station.Security is Security.Basic or Security.Tls
            ? await SendPasswordAsync(caller, station)
            : throw ProblemException.Conflict("The station logs in without a password. Raise its security to give it one.");
    }

    public async Task<CommandResult> InstallRootAsync(Caller caller, string stationId, RootInput input)
    {
        caller.Require(Permission.Command);
        if (input.Type == RootKind.V2gChain)
            throw ProblemException.Invalid("type must be that of a root.");

        var root = input is { Type: RootKind.Server, Certificate: null }
            ? await authorities.RootAsync(caller.OperatorId)
            : input.Certificate;
        var only = Pem.Require(root, "certificate") is [var one] && one.IsAuthority() && one.ValidUntil() > time.Now()
            ? one
            : throw ProblemException.Invalid("certificate must be one authority's, and must not have expired.");
        return await SendAsync(
            caller, stationId, "installCertificate",
            new { input.Type, only.Subject, Sha256 = StationCertificate.FingerprintOf(only.RawData) },
            new InstallCertificateCommand(input.Type, Pem.Write([only])));
    }

    /// <summary>Has the station ask for a certificate, and waits until it has accepted that.</summary>
    public async Task<CommandResult> RenewCertificateAsync(Caller caller, string stationId)
    {
        var (station, asked) = (await FindAsync(caller, stationId), time.Now());
        try
        {
            // A station takes only a certificate whose root it has. It may have it already and decline, so the answer does not count.
            await InstallRootAsync(caller, stationId, new(RootKind.Server));
        }
        catch (ProblemException problem) when (problem.Problem == Problem.StationError)
        {
        }

        var result = await SendAsync(
            caller, stationId, "renewCertificate", new { }, new PromptCertificateCommand(),
            db => CertificateKeeper.ExpectRequestAsync(db, station.Key, asked));
        return result.IsPositive ? await CertificateAsync(station, asked) : result;
    }

    public async Task<CommandResult> RaiseAsync(Caller caller, string stationId, RaiseRequest request)
    {
        var (station, security) = (await FindAsync(caller, stationId), request.Security);
        if (security == Security.None)
            throw ProblemException.Invalid("security must be basic, tls or certificate.");
        if (security <= station.Security)
            return new(CommandResult.Accepted);

        var url = Check.SocketAddress(request.Url ?? UrlFor(station, security), "url", isEncrypted: security >= Security.Tls);
        var isEncrypted = station.ServerUrl?.StartsWith("https:", StringComparison.Ordinal) == true;
        if (station is { Security: Security.Basic, Node: not null } && security == Security.Tls && isEncrypted && request.Url is null)
            return await RatifyTlsAsync(caller, station);

        var result = await PrepareAndSwitchAsync(
            caller, station, request, new(security, url, Check.Text(request.Interface, "interface"), station.NextSlot));
        // A repeat may be declined only because the first has worked.
        if (!result.IsPositive && station.NextSecurity is null)
            await ratchet.ForgetSecurityAsync(station);
        return result.IsPositive && result.Id is { } slot ? await RestartAsync(caller, station, slot) : result;
    }

    private async Task<CommandResult> PrepareAndSwitchAsync(
        Caller caller, Station station, RaiseRequest request, SwitchSecurityCommand change)
    {
        var hasUsedPassword = station is { NextSecurity: not null, PasswordHash: not null, NextPasswordHashes: null };
        var prepared = change.Security == Security.Certificate ? await ProvideCertificateAsync(caller, station)
            : station.Security == Security.None && !hasUsedPassword ? await SendPasswordAsync(caller, station, change.Security)
            : null;
        if (prepared is { IsPositive: false })
            return prepared;

        // A station connects anew once it has a new password or certificate.
        for (var began = time.GetTimestamp(); ; await Task.Delay(Poll, time))
        {
            try
            {
                var before = await FindAsync(caller, station.Id);
                return before.Security >= change.Security ? new(CommandResult.Accepted) : await SendAsync(
                    caller, station.Id, "raiseSecurity", request, change,
                    db => SecurityRatchet.ExpectSecurityAsync(db, before, change.Security));
            }
            catch (ProblemException problem) when (prepared is not null
                && problem.Problem is Problem.StationOffline or Problem.StationSilent
                && time.GetElapsedTime(began) < options.CommandTimeout)
            {
            }
        }
    }

    /// <summary>A 2.x station tries its new network profile only then.</summary>
    private async Task<CommandResult> RestartAsync(Caller caller, Station station, int slot)
    {
        await database.WriteAsync(station.OperatorId, db =>
            db.Stations.Where(row => row.Key == station.Key).ExecuteUpdateAsync(set => set.SetProperty(row => row.NextSlot, slot)));
        return await commands.SendAsync(caller, station.Id, new ResetCommand(ResetKind.Soft));
    }

    private async Task<Station> FindAsync(Caller caller, string stationId)
    {
        await using var db = database.Open(caller, Permission.Command);
        return await db.Stations.GetAsync(caller, stationId);
    }

    private Task<CommandResult> SendAsync(
        Caller caller, string stationId, string verb, object request, StationCommand command, Func<TrifaseDb, Task>? first = null) =>
        commands.SendAsync(caller, stationId, Permission.Command, verb, request, async (db, _) =>
        {
            await (first?.Invoke(db) ?? Task.CompletedTask);
            return command;
        });

    private async Task<CommandResult> SendPasswordAsync(Caller caller, Station station, Security? raisedTo = null)
    {
        var (password, hash) = (StationPassword.Generate(), "");
        var result = await SendAsync(caller, station.Id, "rotatePassword", new { }, new ChangePasswordCommand(password), async db =>
        {
            hash = await SecurityRatchet.ExpectPasswordAsync(db, station, password);
            await SecurityRatchet.ExpectSecurityAsync(db, station, raisedTo ?? station.Security);
        });
        if (!result.IsPositive)
            await ratchet.ForgetPasswordAsync(station, hash);
        return result;
    }

    /// <summary>It is connected with its password over TLS already, and would refuse to be told so.</summary>
    private Task<CommandResult> RatifyTlsAsync(Caller caller, Station station) =>
        database.ChangeAsync(caller, Permission.Command, async change =>
    {
        var row = await change.Db.Stations.AsTracking().FirstAsync(one => one.Key == station.Key);
        if (row.Security == Security.Basic)
            (row.Security, row.NextSecurity) = (Security.Tls, row.NextSecurity > Security.Tls ? row.NextSecurity : null);
        change.Record(Station.Kind, station.Id, new { station.Security }, new { row.Security }, "raiseSecurity");
        return new CommandResult(CommandResult.Accepted);
    });

    /// <summary>Null if it has one already.</summary>
    private async Task<CommandResult?> ProvideCertificateAsync(Caller caller, Station station)
    {
        await using var db = database.Open(station.OperatorId);
        var latest = await db.Set<StationCertificate>()
            .Where(row => row.StationKey == station.Key && (row.InstalledAt != null || row.Origin == CertificateOrigin.Added))
            .OrderByDescending(row => row.Key).FirstOrDefaultAsync();
        var hasOne = latest is { RevokedAt: null, Origin: not CertificateOrigin.Unasked } && latest.ValidUntil > time.Now()
            && latest.Suits(station);
        return hasOne ? null : await RenewCertificateAsync(caller, station.Id);
    }

    private async Task<CommandResult> CertificateAsync(Station station, DateTimeOffset asked)
    {
        for (; time.Now() - asked < 2 * options.CommandTimeout; await Task.Delay(Poll, time))
        {
            await using var db = database.Open(station.OperatorId);
            if (await db.Set<StationCertificate>()
                .AnyAsync(row => row.StationKey == station.Key && row.At >= asked && row.InstalledAt != null
                    && row.Origin == CertificateOrigin.Asked))
                return new(CommandResult.Accepted);
            if (await db.Events.FirstOrDefaultAsync(row =>
                    row.StationKey == station.Key && row.At >= asked && row.Type == Monitoring.EventTypes.CertificateFailed) is { } failure)
            {
                return new(CommandResult.Rejected, failure.Message);
            }
        }

        throw new ProblemException(Problem.StationSilent, "The station has not taken a certificate yet. It still may; then try again.");
    }

    private string UrlFor(Station station, Security security)
    {
        var present = Uri.TryCreate(station.ServerUrl, UriKind.Absolute, out var own) ? own : options.PublicUrl;
        var server = security < Security.Tls || present?.Scheme == "https" ? present
            : options.PublicUrl?.Scheme == "https" ? options.PublicUrl
            : present is not null && options.TlsPort is { } port ? new UriBuilder("https", present.Host, port).Uri
            : null;
        var path = station.OperatorId == Operator.Default ? "ocpp" : $"ocpp/{station.OperatorId}";
        return server is null
            ? throw ProblemException.Conflict("This server knows no address of its own for that security. Serve TLS, or give the url.")
            : $"{server.Scheme.Replace("http", "ws")}://{server.Authority}/{path}";
    }
}
