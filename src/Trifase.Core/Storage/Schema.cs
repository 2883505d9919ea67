using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Trifase.Core.Acceptance;
using Trifase.Core.Access;
using Trifase.Core.Charging;
using Trifase.Core.Cluster;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Sessions;
using Trifase.Core.Sites;
using Trifase.Core.Stations;
using Trifase.Core.Trust;

namespace Trifase.Core.Storage;

/// <summary>Keys and indexes, the same for both databases. A change here needs <c>tools/add-migration</c>.</summary>
internal static class Schema
{
    public static void Define(ModelBuilder model)
    {
        DefineAccess(model);
        DefineSites(model);
        DefineStations(model);
        DefineDrivers(model);
        DefineSessions(model);
        DefineMonitoring(model);
        DefineTrust(model);
        DefineAcceptance(model);
        DefineCluster(model);
        NetworkSchema.Define(model);
        MoneySchema.Define(model);
        ConnectionSchema.Define(model);
    }

    private static void DefineAccess(ModelBuilder model)
    {
        model.Entity<Counter>().HasKey(counter => counter.Name);
        model.Entity<ApiKey>().HasKey(key => key.Id);
        model.Entity<ApiKey>().HasIndex(key => key.Hash).IsUnique();
        model.Entity<ApiKey>().HasIndex(key => new { key.OperatorId, key.Id });

        var accounts = model.Entity<Account>().Ignore(account => account.Grant);
        accounts.HasKey(account => account.Id);
        accounts.HasIndex(account => new { account.Email, account.OperatorId }).IsUnique();
        accounts.HasIndex(account => new { account.OperatorId, account.Id });
        accounts.HasIndex(account => account.InvitationHash);
        model.Entity<SignIn>().HasKey(signIn => signIn.Hash);
        model.Entity<SignIn>().HasIndex(signIn => signIn.AccountId);
        model.Entity<ProtectionKey>().ToTable("protection_keys").HasKey(key => key.Name);
        model.Entity<Logo>().ToTable("logos").HasKey(logo => logo.OperatorId);

        var audit = Log<AuditEntry>(model);
        audit.HasIndex(entry => new { entry.OperatorId, entry.At, entry.Key });
        audit.HasIndex(entry => new { entry.OperatorId, entry.ObjectId, entry.At, entry.Key });
    }

    private static void DefineSites(ModelBuilder model)
    {
        Named<Site>(model);
        Named<GridLimit>(model).HasIndex(limit => new { limit.OperatorId, limit.Until });
        model.Entity<ManagedOutlet>().HasKey(outlet => new { outlet.OperatorId, outlet.StationId, outlet.Evse });
        model.Entity<ManagedOutlet>().HasIndex(outlet => new { outlet.OperatorId, outlet.SiteId });

        var records = Log<SiteRecord>(model);
        records.HasIndex(record => new { record.OperatorId, record.SiteId, record.Kind, record.At, record.Key });
        records.HasIndex(record => record.At);

        var decisions = Log<OutletDecision>(model);
        decisions.HasIndex(decision => new { decision.OperatorId, decision.SiteId, decision.At, decision.Key });
        decisions.HasIndex(decision => decision.At);
        PartialIndex(decisions, "session", "session_key IS NOT NULL", "SessionKey", "At", "Key");
    }

    private static void DefineStations(ModelBuilder model)
    {
        var stations = model.Entity<Station>();
        stations.HasKey(station => station.Key);
        stations.HasIndex(station => new { station.OperatorId, station.Id }).IsUnique();
        stations.HasIndex(station => new { station.OperatorId, station.SiteId, station.Id });
        stations.HasMany(station => station.Connectors).WithOne().HasForeignKey(connector => connector.StationKey);

        model.Entity<Connector>().HasKey(connector => new { connector.StationKey, connector.Evse, connector.Number });
        model.Entity<StationVariable>().ToTable("station_variables").HasKey(variable => new { variable.StationKey, variable.Id });
        Log<StatusChange>(model).HasIndex(change => new { change.StationKey, change.At, change.Fingerprint }).IsUnique();
    }

    private static void DefineDrivers(ModelBuilder model)
    {
        Named<Group>(model);
        Named<Driver>(model).HasIndex(driver => new { driver.OperatorId, driver.GroupId, driver.Id });
        Named<Vehicle>(model).HasIndex(vehicle => new { vehicle.OperatorId, vehicle.DriverId, vehicle.Id });
        model.Entity<Vehicle>().PrimitiveCollection(vehicle => vehicle.Connectors).ElementType().HasConversion<string>();

        PartialIndex(model.Entity<Vehicle>(), "vin", "vin IS NOT NULL", "OperatorId", "Vin");
        PartialIndex(model.Entity<Vehicle>(), "mac", "mac IS NOT NULL", "OperatorId", "Mac");

        var tokens = Named<Token>(model);
        tokens.HasIndex(token => new { token.OperatorId, token.Alias });
        tokens.HasIndex(token => new { token.OperatorId, token.DriverId, token.Id });
        tokens.HasIndex(token => new { token.OperatorId, token.GroupId, token.Id });
    }

    private static void DefineSessions(ModelBuilder model)
    {
        var sessions = model.Entity<Session>();
        sessions.HasKey(session => session.Key);
        sessions.Property(session => session.Key).ValueGeneratedNever();
        sessions.Property(session => session.Flags).HasConversion<long>();
        sessions.Property(session => session.ReviewedFlags).HasConversion<long>();
        sessions.HasIndex(session => new { session.StationKey, session.TransactionId });
        sessions.HasIndex(session => new { session.StationKey, session.StartedAt, session.Key });
        sessions.HasIndex(session => new { session.StationKey, session.ReportedStartAt });
        sessions.HasIndex(session => new { session.OperatorId, session.TokenId, session.StartedAt, session.Key });

        // With the end, a report finds the sessions that reach into its period without reading the others' rows.
        sessions.HasIndex(session => new { session.OperatorId, session.StartedAt, session.Key, session.EndedAt });
        PartialIndex(sessions, "driver", "driver_id IS NOT NULL", "OperatorId", "DriverId", "StartedAt", "Key");
        PartialIndex(sessions, "group", "group_id IS NOT NULL", "OperatorId", "GroupId", "StartedAt", "Key");
        PartialIndex(sessions, "site", "site_id IS NOT NULL", "OperatorId", "SiteId", "StartedAt", "Key");
        PartialIndex(sessions, "active", "ended_at IS NULL", "OperatorId", "StartedAt", "Key");
        PartialIndex(sessions, "active_at_station", "ended_at IS NULL", "StationKey", "StartedAt");
        PartialIndex(sessions, "flagged", "flags <> 0", "OperatorId", "StartedAt", "Key");
        PartialIndex(sessions, "vehicle", "vehicle_id IS NOT NULL", "OperatorId", "VehicleId", "StartedAt", "Key");
        PartialIndex(sessions, "partner", "partner_id IS NOT NULL", "OperatorId", "PartnerId", "StartedAt", "Key");
        PartialIndex(sessions, "watched", "is_watched", "Key");
        PartialIndex(sessions, "review", "needs_review", "OperatorId", "StartedAt", "Key");
        PartialIndex(sessions, "unthinned", "ended_at IS NOT NULL AND NOT is_thinned AND NOT needs_review", "OperatorId", "EndedAt");

        // These two both order the readings and drop a repeated one.
        var readings = Log<Reading>(model);
        PartialIndex(readings, "session", "session_key IS NOT NULL", "SessionKey", "At", "Fingerprint").IsUnique();
        PartialIndex(readings, "station", "session_key IS NULL", "StationKey", "At", "Fingerprint").IsUnique();
    }

    private static void DefineTrust(ModelBuilder model)
    {
        model.Entity<CertificateAuthority>().ToTable("certificate_authorities").HasKey(authority => authority.OperatorId);
        Named<ContractRoot>(model).ToTable("contract_roots");

        var certificates = Log<StationCertificate>(model).ToTable("station_certificates");
        certificates.HasIndex(row => new { row.OperatorId, row.Sha256 }).IsUnique();
        certificates.HasIndex(row => new { row.StationKey, row.At, row.Key });
        PartialIndex(certificates, "due", "due_at IS NOT NULL", "DueAt");
    }

    private static void DefineAcceptance(ModelBuilder model)
    {
        var runs = Log<RunRecord>(model).ToTable("acceptance_runs");
        runs.HasIndex(run => new { run.OperatorId, run.At, run.Key });
        runs.HasIndex(run => new { run.OperatorId, run.StationId, run.At, run.Key });
        PartialIndex(runs, "to_restore", "restore_at IS NOT NULL", "RestoreAt");
        var documents = model.Entity<RunDocument>().ToTable("acceptance_documents");
        documents.HasKey(document => document.RunKey);
        documents.Property(document => document.RunKey).ValueGeneratedNever();
        Log<CertificateSigner>(model).ToTable("acceptance_signers").HasIndex(signer => signer.OperatorId);
    }

    private static void DefineCluster(ModelBuilder model)
    {
        Log<Member>(model).ToTable("members").HasIndex(member => member.Address).IsUnique();
        model.Entity<TenureRow>().ToTable("tenures").HasKey(tenure => new { tenure.OperatorId, tenure.Subject });
        model.Entity<ClusterSecret>().ToTable("cluster_secrets").HasKey(secret => secret.Name);
    }

    private static void DefineMonitoring(ModelBuilder model)
    {
        var events = Log<StationEvent>(model);
        events.HasIndex(row => new { row.OperatorId, row.At, row.Key });
        events.HasIndex(row => new { row.StationKey, row.At, row.Key });
        events.HasIndex(row => new { row.OperatorId, row.Type, row.At, row.Key });
        events.HasIndex(row => new { row.OperatorId, row.Severity, row.At, row.Key });
        PartialIndex(events, "repeat", "fingerprint IS NOT NULL", "StationKey", "Fingerprint").IsUnique();
        PartialIndex(events, "token", "token_id IS NOT NULL", "OperatorId", "TokenId");
        PartialIndex(events, "open", "is_open", "OperatorId", "At", "Key");
        PartialIndex(events, "assigned", "assignee IS NOT NULL", "OperatorId", "Assignee", "At", "Key");
        PartialIndex(events, "for_rules", "awaits_rules", "OperatorId", "Key");

        var refusals = model.Entity<Refusal>();
        refusals.HasKey(refusal => refusal.Key);
        refusals.HasIndex(refusal => new { refusal.OperatorId, refusal.LastAt, refusal.Key });
        refusals.HasIndex(refusal => new { refusal.OperatorId, refusal.Identity });

        var chunks = Log<TraceChunk>(model);
        chunks.HasIndex(chunk => new { chunk.StationKey, chunk.Key, chunk.Size });
        chunks.HasIndex(chunk => chunk.At);
    }

    public static EntityTypeBuilder<T> Named<T>(ModelBuilder model) where T : NamedRow
    {
        model.Entity<T>().HasKey(row => new { row.OperatorId, row.Id });
        return model.Entity<T>();
    }

    public static EntityTypeBuilder<T> Log<T>(ModelBuilder model) where T : NumberedRow
    {
        model.Entity<T>().HasKey(row => row.Key);
        return model.Entity<T>();
    }

    public static IndexBuilder<T> PartialIndex<T>(EntityTypeBuilder<T> entity, string purpose, string filter, params string[] properties)
        where T : Row
    {
        var name = $"ix_{entity.Metadata.GetTableName()}_{purpose}";
        return entity.HasIndex(properties, name).HasDatabaseName(name).HasFilter(filter);
    }
}
