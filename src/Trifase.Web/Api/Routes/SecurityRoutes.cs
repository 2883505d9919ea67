using Trifase.Core.Access;
using Trifase.Core.Storage;
using Trifase.Core.Trust;
using Trifase.Web.Api.Input;
using static Trifase.Web.Api.Routes.ApiRoutes;

namespace Trifase.Web.Api.Routes;

internal static class SecurityRoutes
{
    public static void Map(RouteGroupBuilder root)
    {
        var api = root.MapGroup("").WithTags("Certificates");
        api.MapGet("certificate-authority", (CertificateAuthorities authorities, Caller caller) => authorities.GetAsync(caller))
            .Is("getAuthority", "What signs the stations' certificates. It is made if there is none");
        api.MapPut("certificate-authority", (CertificateAuthorities authorities, Caller caller, Body<AuthorityInput> body) =>
            authorities.PutAsync(caller, body.Value)).Is("putAuthority", "Supply an authority. What the one before has signed stays valid");

        var own = api.MapGroup("stations/{id}/certificates");
        own.MapGet("", (StationCertificates certificates, Caller caller, string id, Query<PageRequest> page) =>
            certificates.ListAsync(caller, id, page)).Is("listCertificates",
            "The client certificates that are on record for a station, newest first");
        own.MapPost("", (StationCertificates certificates, Caller caller, string id, Body<CertificateInput> body) =>
            CreatedAsync(certificates.AddAsync(caller, id, body.Value))).Is("addCertificate",
            "Put one on record, or have a request signed");
        own.MapPost("{certificate}/revoke", (StationCertificates certificates, Caller caller, string id, string certificate) =>
            certificates.RevokeAsync(caller, id, certificate)).Is("revokeCertificate", "Revoke one for good, and close its connection");

        api.MapGroup("contract-roots").MapCatalog<ContractRootCatalog, ContractRootInput, ContractRootView>(
            "contract root", "Accept no more vehicles' contracts under this root");
    }
}
