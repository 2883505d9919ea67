using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Core.Cluster;

internal sealed class ClusterSecret : Row
{
    public const string SharedKey = "sharedKey", Certificate = "certificate";

    public required string Name { get; init; }

    public required string Value { get; set; }

    public DateTimeOffset UsedAt { get; set; }
}

/// <summary>What the nodes must all have: one secret key, and the certificate by which they know each other.</summary>
public sealed class ClusterSecrets(Database database, SecretBox secrets, TimeProvider time) : IDisposable
{
    private const string HowToShare = "Give every node the same TRIFASE_SECRET_KEY, or a copy of the same secret.key.";

    /// <summary>For so long after its last sign of life, or the beginning of its start, a node is taken to be running.</summary>
    private static readonly TimeSpan Presence = TimeSpan.FromSeconds(30);

    private X509Certificate2? certificate;

    internal X509Certificate2 Certificate => certificate ?? throw new InvalidOperationException("The node has not been admitted.");

    /// <summary>The key that a cluster keeps in its database because it was given none, or null.</summary>
    public async Task<string?> SharedKeyAsync()
    {
        await using var db = database.Open(Operator.Server);
        return (await FindAsync(db, ClusterSecret.SharedKey))?.Value;
    }

    /// <summary>Of several nodes that start at once, all get the first one's.</summary>
    public async Task<string> ShareKeyAsync(string fresh)
    {
        await database.WriteAsync(Operator.Server, async db =>
        {
            if (await FindAsync(db, ClusterSecret.SharedKey) is not null)
                return;
            if (await db.Set<ProtectionKey>().AnyAsync() || await db.Set<ClusterSecret>().AnyAsync())
                throw ProblemException.Conflict($"This database's secrets are encrypted with a key that this node lacks. {HowToShare}");
            db.Add(new ClusterSecret { Name = ClusterSecret.SharedKey, Value = fresh, UsedAt = time.Now() });
        });
        return (await SharedKeyAsync())!;
    }

    /// <summary>
    /// The certificate is encrypted with the key in use, so only a node that would encrypt as the others do can join them.
    /// </summary>
    public Task AdmitAsync() => database.WriteAsync(Operator.Server, async db =>
    {
        var stored = await FindAsync(db, ClusterSecret.Certificate)
            ?? db.Add(new ClusterSecret { Name = ClusterSecret.Certificate, Value = NewCertificate() }).Entity;
        if (!secrets.IsByKeyInUse(stored.Value))
        {
            var recently = time.Now() - Presence;
            if (stored.UsedAt > recently || await db.LivingMembers().AnyAsync(member => member.AliveAt > recently))
            {
                throw ProblemException.Conflict(
                    $"The other nodes use another secret key. {HowToShare} To change it, stop them all for 30 seconds.");
            }

            stored.Value = NewCertificate();
        }

        stored.UsedAt = time.Now();
        var packed = secrets.Open(stored.Value, stored.Name) ?? throw ProblemException.Conflict("The cluster's certificate is damaged.");
        certificate = X509CertificateLoader.LoadPkcs12(Convert.FromBase64String(packed), password: null);
    });

    public void Dispose() => certificate?.Dispose();

    private static Task<ClusterSecret?> FindAsync(TrifaseDb db, string name) =>
        db.Set<ClusterSecret>().AsTracking().FirstOrDefaultAsync(row => row.Name == name);

    /// <summary>Nodes compare it with their own, byte for byte, so its name and dates mean nothing.</summary>
    private string NewCertificate()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var made = new CertificateRequest("CN=Trifase cluster", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(time.Now().AddDays(-1), time.Now().AddYears(100));
        return secrets.Seal(Convert.ToBase64String(made.Export(X509ContentType.Pkcs12)), ClusterSecret.Certificate);
    }
}
