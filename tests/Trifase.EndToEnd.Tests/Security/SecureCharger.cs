using System.Net.WebSockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Security;

/// <summary>A charger of any version that keeps the password, the profile and the certificate that it is given.</summary>
public sealed class SecureCharger(Api api, string protocol, string id = "CP1") : IDisposable
{
    public const string Serial = "SN-1";

    private readonly Dictionary<string, string> variables =
        new() { ["NetworkConfigurationPriority"] = "1", ["ActiveNetworkProfile"] = "1" };
    private ECDsa? key;

    public Charger Link { get; private set; } = null!;

    public string? Password { get; set; }

    public X509Certificate2? Certificate { get; set; }

    public int Profile { get; set; } = 1;

    /// <summary>What it answers to a change that it has made all the same: a status, or an error's code.</summary>
    public string ChangeAnswer { get; set; } = "Accepted";

    public static Action<ClientWebSocketOptions> Showing(X509Certificate2? certificate, string? password = null, string id = "CP1") =>
        options =>
    {
        options.RemoteCertificateValidationCallback = (_, shown, _, _) =>
            new X509Chain { ChainPolicy = TestCertificate.ServerRoot.TrustingOnly() }.Build((X509Certificate2)shown!);
        if (certificate is not null)
            options.ClientCertificates.Add(certificate);
        if (password is not null)
            Basic(id, password)(options);
    };

    public async Task<SecureCharger> RegisterAsync(string security = "basic")
    {
        Password = (string?)(await api.PutAsync($"stations/{id}", new { security }))["password"];
        await ConnectAsync();
        return this;
    }

    public async Task ConnectAsync()
    {
        Link?.Dispose();
        Link = await Charger.ConnectAsync(
            Profile >= 2 ? api.TlsStationUrl(id) : api.StationUrl(id), protocol,
            Profile == 3 ? Showing(Certificate) : Showing(null, Password, id), Answer);
        await Link.CallAsync("BootNotification", Link.Is2x
            ? new { reason = "PowerUp", chargingStation = new { vendorName = "Tests", model = "One", serialNumber = Serial } }
            : new { chargePointVendor = "Tests", chargePointModel = "One", chargePointSerialNumber = Serial });
    }

    public async Task<string> RequestAsync(string name = Serial)
    {
        var csr = new CertificateRequest($"CN={name}, O=Operator", key = TestCertificate.NewKey(), HashAlgorithmName.SHA256)
            .CreateSigningRequestPem();
        return (await Link.CallAsync("SignCertificate", protocol == V21 ? new { csr, requestId = 7 } : new { csr })).Text("status");
    }

    public void Dispose()
    {
        Link?.Dispose();
        key?.Dispose();
    }

    private object Answer(string action, JsonNode call)
    {
        switch (action)
        {
            case "ChangeConfiguration":
                return Change(call.Text("key"), call.Text("value"), status => new { status });

            case "SetVariables":
                var (data, names) = (call["setVariableData"]![0]!, call["setVariableData"]![0]!["variable"]);
                return Change(names.Text("name"), data.Text("attributeValue"), attributeStatus =>
                    new { setVariableResult = new[] { new { attributeStatus, component = data["component"], variable = names } } });

            case "GetVariables":
                var asked = call["getVariableData"]![0]!.DeepClone();
                (asked["attributeStatus"], asked["attributeValue"]) = ("Accepted", variables[asked["variable"].Text("name")]);
                return new { getVariableResult = new[] { asked } };

            case "SetNetworkProfile":
                variables[$"{call["configurationSlot"]}"] = $"{call["connectionData"]!["securityProfile"]}";
                break;

            case "TriggerMessage" or "ExtendedTriggerMessage":
                _ = Task.Run(() => RequestAsync());
                break;

            case "CertificateSigned":
                Certificate = X509Certificate2.CreateFromPem(call.Text("certificateChain")).CopyWithPrivateKey(key!);
                break;
        }

        return new { status = "Accepted" };
    }

    private object Change(string name, string value, Func<string, object> result)
    {
        if (ChangeAnswer != "Rejected")
        {
            Password =
                name switch
                {
                    "AuthorizationKey" => Encoding.UTF8.GetString(Convert.FromHexString(value)),
                    "BasicAuthPassword" =>
                    value,
                    _ => Password
                };
            Profile = name switch
            {
                "SecurityProfile" => value[0] - '0',
                "NetworkConfigurationPriority" =>
                variables[value[..1]][0] - '0',
                _ => Profile
            };
            variables[name] = value;
        }

        return ChangeAnswer is "Accepted" or "Rejected" ? result(ChangeAnswer) : ChangeAnswer;
    }
}
