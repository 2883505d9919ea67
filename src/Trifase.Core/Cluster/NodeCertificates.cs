using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Core.Cluster;

/// <summary>
/// How nodes know each other. Each makes a certificate as it starts, and lists it in the database under the secret key. One that all
/// shared would be in every backup, and a node on a restored copy could then command the real stations.
/// </summary>
public sealed class NodeCertificates(Database database, SecretBox secrets, TimeProvider time) : IDisposable
{
    /// <summary>Within this, a node that is listed and no member may still be joining.</summary>
    private static readonly TimeSpan TimeToJoin = TimeSpan.FromHours(1);

    private volatile string[] listed = [];
    private X509Certificate2? own;

    internal X509Certificate2 Own => own ?? throw new InvalidOperationException("The node has no certificate yet.");

    /// <summary>It takes the place of the last run at that address, and strikes out the nodes that have gone.</summary>
    public Task ListOwnAsync(IPEndPoint address) => database.WriteAsync(Operator.Server, async db =>
    {
        var living = (await db.LivingMembers().Select(member => member.Address).ToListAsync())
            .ConvertAll(member => NameOf(SiloAddress.FromParsableString(member).Endpoint));
        var (name, longAgo) = (NameOf(address), time.Now() - TimeToJoin);
        await Rows(db).Where(row => row.Name == name || (row.UsedAt < longAgo && !living.Contains(row.Name))).ExecuteDeleteAsync();

        own = Create();
        db.Add(new ClusterSecret { Name = name, Value = secrets.Seal(HashOf(own), name), UsedAt = time.Now() });
    });

    public void Dispose() => own?.Dispose();

    /// <summary>TLS asks synchronously. A node that is known needs no database, so it can reconnect during an outage.</summary>
    internal bool IsListed(X509Certificate2 shown)
    {
        var hash = HashOf(shown);
        if (listed.Contains(hash))
            return true;

        try
        {
            using var db = database.Open(Operator.Server);
            string[] present = [.. Rows(db).AsEnumerable().Select(row => secrets.Open(row.Value, row.Name)).OfType<string>()];
            listed = present;
            return present.Contains(hash);
        }
        catch (Exception error) when (Database.IsFailure(error))
        {
            return false;
        }
    }

    private static string NameOf(IPEndPoint address) => $"{ClusterSecret.NodePrefix}{address}";

    private static string HashOf(X509Certificate2 certificate) => certificate.GetCertHashString(HashAlgorithmName.SHA256);

    private static IQueryable<ClusterSecret> Rows(TrifaseDb db) =>
        db.Set<ClusterSecret>().Where(row => row.Name.StartsWith(ClusterSecret.NodePrefix));

    /// <summary>It is known by its hash, so its name and dates mean nothing.</summary>
    private X509Certificate2 Create()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var made = new CertificateRequest("CN=Trifase cluster", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(time.Now().AddDays(-1), time.Now().AddYears(100));

        // Windows takes no key for TLS that has only ever been in memory.
        return X509CertificateLoader.LoadPkcs12(made.Export(X509ContentType.Pkcs12), password: null);
    }
}
