using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace Trifase.Acceptance.Results;

/// <summary>That one model with one firmware has passed a whole plan. It travels as a compact JWS, signed with ES256.</summary>
/// <param name="Serial">Of the unit that was tested.</param>
/// <param name="ResultsSha256">Of the run's JSON, which holds the messages.</param>
public sealed record CompatibilityCertificate(
    string Vendor, string Model, string Firmware, string? Serial, string Plan, IReadOnlyList<int> Tests, DateTimeOffset IssuedAt,
    string? Issuer, string ResultsSha256, string Statement)
{
    public const string Disclaimer = "This is not a certificate of the Open Charge Alliance, and no OCPP certification. "
        + "It says that one unit of this model, with this firmware, has passed these tests. Only its signer vouches for that.";

    private const string Kind = "trifase-compatibility";

    private static readonly JsonSerializerOptions Json =
        new(JsonSerializerDefaults.Web) { RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true };

    public static ECDsa NewKey() => ECDsa.Create(ECCurve.NamedCurves.nistP256);

    /// <summary>Null unless the run is a full pass.</summary>
    /// <param name="results">The run's JSON, as it is handed out.</param>
    public static string? Issue(AcceptanceRun run, byte[] results, string? issuer, ECDsa key)
    {
        if (run is not { IsFullPass: true, Charger: { Firmware: { } firmware } charger, EndedAt: { } endedAt })
            return null;

        var certificate = new CompatibilityCertificate(
            charger.Vendor, charger.Model, firmware, charger.Serial, $"{run.Plan}".ToLowerInvariant(),
            [.. run.Tests.Select(test => test.Number!.Value)], endedAt.ToUniversalTime(), issuer,
            Convert.ToHexStringLower(SHA256.HashData(results)), Disclaimer);
        var signed = $"{Encode(new Header("ES256", Kind, PublicKey.Of(key)))}.{Encode(certificate)}";
        return $"{signed}.{Base64Url.EncodeToString(key.SignData(Encoding.ASCII.GetBytes(signed), HashAlgorithmName.SHA256))}";
    }

    /// <summary>Null unless it is a certificate, as it was signed by the key that it names. Anybody can make such a key.</summary>
    public static (CompatibilityCertificate Certificate, string Signer)? Read(string text)
    {
        try
        {
            if (text.Trim().Split('.') is not [var head, var body, var signature]
                || Decode<Header>(head) is not { Alg: "ES256", Typ: Kind, Jwk: { Crv: "P-256", Kty: "EC" } named })
            {
                return null;
            }

            var point = new ECPoint { X = Base64Url.DecodeFromChars(named.X), Y = Base64Url.DecodeFromChars(named.Y) };
            using var key = ECDsa.Create(new ECParameters { Curve = ECCurve.NamedCurves.nistP256, Q = point });
            return key.VerifyData(Encoding.ASCII.GetBytes($"{head}.{body}"), Base64Url.DecodeFromChars(signature), HashAlgorithmName.SHA256)
                && Decode<CompatibilityCertificate>(body) is { } certificate
                ? (certificate, SignerOf(key))
                : null;
        }
        catch (Exception error) when (error is FormatException or JsonException or CryptographicException)
        {
            return null;
        }
    }

    /// <summary>The key's thumbprint by RFC 7638.</summary>
    public static string SignerOf(ECDsa key) =>
        Base64Url.EncodeToString(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(PublicKey.Of(key), Json)));

    private static string Encode<T>(T part) => Base64Url.EncodeToString(JsonSerializer.SerializeToUtf8Bytes(part, Json));

    private static T? Decode<T>(string part) => JsonSerializer.Deserialize<T>(Base64Url.DecodeFromChars(part), Json);

    private sealed record Header(string Alg, string Typ, PublicKey Jwk);

    /// <summary>Its fields are in the order that the thumbprint needs.</summary>
    private sealed record PublicKey(string Crv, string Kty, string X, string Y)
    {
        public static PublicKey Of(ECDsa key)
        {
            var point = key.ExportParameters(includePrivateParameters: false).Q;
            return new("P-256", "EC", Base64Url.EncodeToString(point.X), Base64Url.EncodeToString(point.Y));
        }
    }
}
