using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Serialization;
using Trifase.Core.Access;

namespace Trifase.Core.Connections;

public record BrokerInput : ConnectionInput
{
    /// <summary>As <c>mqtt://host:1883</c> or <c>mqtts://host:8883</c>.</summary>
    public required string Url { get; init; }

    public string? User { get; init; }

    /// <summary>Left out, it keeps the one it has.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Password { get; init; }

    /// <summary>In PEM, for a broker whose certificate no public authority has signed.</summary>
    public string? RootCertificate { get; init; }

    /// <summary>Of all its topics. By default <c>trifase/</c> and the operator's id.</summary>
    public string? Prefix { get; init; }

    /// <summary>Whoever can publish there may pause, resume and limit sessions.</summary>
    public bool AllowCommands { get; init; }

    /// <summary>Whoever can publish there may report a building's load.</summary>
    public bool AllowReadings { get; init; }
}

public sealed record BrokerView(string Id) : BrokerInput;

/// <summary>Control rooms' MQTT brokers. The first secret is the password.</summary>
public sealed class BrokerCatalog(ConnectionServices services)
    : ConnectionCatalog<BrokerInput, BrokerView>(services, ConnectionKind.Broker, "broker")
{
    private protected override Task<(BrokerInput, ConnectionSecrets)> CheckAsync(
        Change change, Connection row, BrokerInput input, ConnectionSecrets kept)
    {
        if (!Uri.TryCreate(Check.RequiredText(input.Url, "url", 300), UriKind.Absolute, out var url)
            || url is not { Scheme: "mqtt" or "mqtts", UserInfo: "", Host.Length: > 0, PathAndQuery: "/" or "" })
            throw ProblemException.Invalid("url must be mqtt://HOST:PORT or mqtts://HOST:PORT, without a user or a password.");

        var prefix = Check.Text(input.Prefix, "prefix", 100) ?? $"trifase/{row.OperatorId}";
        if (prefix.StartsWith('$') || prefix.Split('/').Contains("") || prefix.Any(one => one is '+' or '#' || char.IsControl(one)))
            throw ProblemException.Invalid("prefix must be a topic, without +, # or an empty level.");

        // A secret that was entered for one address is never sent to another.
        if (kept.First is not null && input is { User: not null, Password: null } && new Uri(row.Read<BrokerInput>().Url) != url)
            throw ProblemException.Invalid("password must be entered again for another address.");

        var settings = input with
        {
            Url = Services.Callbacks.RequireAllowed(input.Url.Trim(), "url"),
            User = Check.Text(input.User, "user"),
            RootCertificate = Checked(Check.Text(input.RootCertificate, "rootCertificate", 20_000)),
            Prefix = prefix,
            Password = null,
        };
        return Task.FromResult(
            (settings, new ConnectionSecrets(settings.User is null ? null : Check.Text(input.Password, "password", 2000) ?? kept.First)));
    }

    private static string? Checked(string? pem)
    {
        try
        {
            using var parsed = pem is null ? null : X509Certificate2.CreateFromPem(pem);
            return parsed?.ExportCertificatePem();
        }
        catch (CryptographicException)
        {
            throw ProblemException.Invalid("rootCertificate must be a certificate in PEM.");
        }
    }
}
