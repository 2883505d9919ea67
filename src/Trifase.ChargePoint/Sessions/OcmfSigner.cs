using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;

namespace Trifase.ChargePoint.Sessions;

/// <summary>Puts a register into a signed record of the Open Charge Metering Format.</summary>
/// <param name="key">On the curve P-256.</param>
public sealed class OcmfSigner(ECDsa key)
{
    internal const string Algorithm = "ECDSA-secp256r1-SHA256";

    /// <summary>In hex, as a meter has it printed on its front.</summary>
    public string PublicKey { get; } = Convert.ToHexString(key.ExportSubjectPublicKeyInfo());

    /// <summary>Each EVSE counts as a meter of its own, so that its pages follow each other.</summary>
    internal static string SerialOf(Nameplate nameplate, int evse) => $"{nameplate.Serial}-{evse}";

    /// <param name="step">OCMF's letter for the beginning, or for the kind of end.</param>
    internal SignedValue Sign(Nameplate nameplate, int evse, long page, Token token, DateTimeOffset at, long registerWh, string step)
    {
        var payload = new JsonObject
        {
            ["FV"] = "1.0",
            ["GI"] = $"{nameplate.Vendor} {nameplate.Model}",
            ["GS"] = nameplate.Serial,
            ["GV"] = nameplate.Firmware,
            ["PG"] = $"T{page}",
            ["MS"] = SerialOf(nameplate, evse),
            ["IS"] = true,
            ["IT"] = token.Type == Token.Card ? "ISO14443" : "UNDEFINED",
            ["ID"] = token.Id,
            ["RD"] = new JsonArray(new JsonObject
            {
                // Informative: the clock is only as good as the server's last reply.
                ["TM"] = $"{at.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss,fff", CultureInfo.InvariantCulture)}+0000 I",
                ["TX"] = step,
                ["RV"] = registerWh * 0.001m,
                ["RI"] = "1-b:1.8.0",
                ["RU"] = "kWh",
                ["ST"] = "G",
            }),
        }.ToJsonString(new() { Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping }).Replace("|", @"\u007C");
        var signature = key.SignData(Encoding.UTF8.GetBytes(payload), HashAlgorithmName.SHA256, DSASignatureFormat.Rfc3279DerSequence);
        return new($$"""OCMF|{{payload}}|{"SA":"{{Algorithm}}","SD":"{{Convert.ToHexString(signature)}}"}""", PublicKey);
    }
}
