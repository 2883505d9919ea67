using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core.Trust;

/// <summary>An authority whose contract certificates the operator accepts from vehicles.</summary>
public sealed class ContractRoot : NamedRow
{
    /// <summary>In PEM.</summary>
    public string Certificates { get; set; } = "";
}

/// <param name="Certificate">In PEM: a V2G or mobility operator's root, and any of the authorities below it.</param>
public sealed record ContractRootInput(string Certificate);

public sealed record ContractRootView(string Id, string Subject, DateTimeOffset ValidUntil, string Certificate);

public sealed class ContractRootCatalog(Database database)
    : Catalog<ContractRoot, ContractRootInput, ContractRootView>(database, "contract root", Permission.ReadNetwork)
{
    private protected override Task ApplyAsync(Change change, ContractRoot row, string id, ContractRootInput input)
    {
        var all = Pem.Require(input.Certificate, "certificate").OrderBy(certificate => certificate.Subject != certificate.Issuer).ToList();
        if (all[0].Subject != all[0].Issuer || !all.TrueForAll(Pem.IsAuthority))
            throw ProblemException.Invalid("certificate must hold a root, and only authorities.");

        row.Certificates = Pem.Write(all);
        row.MakeFindableBy(all[0].Subject);
        return Task.CompletedTask;
    }

    private protected override ContractRootView ToView(ContractRoot row)
    {
        var root = Pem.Certificates(row.Certificates)[0];
        return new(row.Id, root.Subject, root.ValidUntil(), row.Certificates);
    }
}
