using System.Text;
using Org.BouncyCastle.Asn1.X9;
using Org.BouncyCastle.Crypto;
using Org.BouncyCastle.Crypto.Generators;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Security;
using Org.BouncyCastle.X509;
using Trifase.Core.Billing;

namespace Trifase.Core.Tests.Billing;

[Trait("Databases", "One")]
public class SignedRecordTests
{
    private const string Begin = """{"TM":"2026-01-05T10:00:00,000+0100 S","TX":"B","RV":" 1.500","RI":"1-b:1.8.0","RU":"kWh","ST":"G"}""";
    private const string End = """{"TM":"2026-01-05T11:00:00,000+0100 S","TX":"E","RV":8.500,"RI":"1-b:1.8.0","RU":"kWh","ST":"G"}""";

    private static readonly AsymmetricCipherKeyPair Meter = KeyOn("secp256r1");

    [Theory]
    [InlineData("secp192k1", "secp192k1")]
    [InlineData("secp192r1", "secp192r1")]
    [InlineData("secp256k1", "secp256k1")]
    [InlineData("secp256r1", "secp256r1")]
    [InlineData("secp384r1", "secp384r1")]
    [InlineData("brainpoolP256r1", "brainpoolP256r1")]
    [InlineData("brainpoolP384r1", "brainpool384r1")]
    public void Each_curve_verifies_in_every_form_of_key_and_signature_and_not_after_a_change(string curve, string named)
    {
        var pair = KeyOn(curve);
        var (info, point) = (InfoOf(pair), ((ECPublicKeyParameters)pair.Public).Q.GetEncoded(false));
        string[] keys =
            [info, Convert.ToHexString(point[1..]), Convert.ToBase64String(Encoding.ASCII.GetBytes($"oca:base16:asn1:0x{info}"))];

        foreach (var (key, scheme) in keys.Zip(["SHA-256withECDSA", "SHA-256withPLAIN-ECDSA", "SHA-256withECDSA"]))
        {
            var record = Sign(1, $"{Begin},{End}", pair, named, scheme);
            Assert.Equal(SignatureVerdict.Verified, SignedEvidence.Of([record], [MeterKey.Parse(key)!], 7000).Verdict);
            Assert.Equal(
                SignatureVerdict.Forged, SignedEvidence.Of([record.Replace("8.500", "8.50")], [MeterKey.Parse(key)!], 7000).Verdict);
        }
    }

    [Fact]
    public void A_needless_zero_in_the_signature_is_forgiven_and_a_reading_inherits_what_it_leaves_out()
    {
        var record = SignedRecord.Parse(
            Encoding.UTF8.GetBytes(Sign(1, Begin + """,{"RV":4,"RI":"1-b:2.8.0"},{"TX":"L","RV":2,"RI":"1-b:1.8.0"}""")))!;
        var der = record.Signature;

        Assert.True(MeterKey.Parse(InfoOf(Meter))!.HasSigned(
            record with { Signature = [0x30, (byte)(der[1] + 1), 2, (byte)(der[3] + 1), 0, .. der[4..]] }));
        Assert.Equal([1500, 2000], record.Readings.Select(reading => reading.Wh));
    }

    [Theory]
    [InlineData(2, "", "", 7004, SignatureVerdict.Verified)]
    [InlineData(2, "", "", 7100, SignatureVerdict.Differs)]
    [InlineData(3, "", "", 7000, SignatureVerdict.Incomplete)]
    [InlineData(2, "\"G\"", "\"M\"", 7000, SignatureVerdict.Incomplete)]
    [InlineData(2, "\"E\"", "\"C\"", 7000, SignatureVerdict.Incomplete)]
    public void A_good_signature_is_not_enough(int page, string right, string wrong, int plainWh, SignatureVerdict verdict)
    {
        var (first, last) = (Sign(1, Begin), Sign(page, right.Length == 0 ? End : End.Replace(right, wrong)));
        string[] values = [Convert.ToHexString(Encoding.UTF8.GetBytes(last)), first, first];

        Assert.Equal(verdict, SignedEvidence.Of(values, [MeterKey.Parse(InfoOf(Meter))!], plainWh).Verdict);
    }

    [Theory]
    [InlineData("OCMF|")]
    [InlineData("OCMF|{}|{}")]
    [InlineData("""OCMF|{"RD":[1,{"RV":1e99,"RU":"Wh"}],"MS":"\ud800"}|{"SD":"30"}""")]
    public void A_broken_record_is_a_bad_signature(string record) =>
        Assert.Equal(SignatureVerdict.Forged, SignedEvidence.Of([record], [MeterKey.Parse(InfoOf(Meter))!], 0).Verdict);

    private static string InfoOf(AsymmetricCipherKeyPair pair) =>
        Convert.ToHexString(SubjectPublicKeyInfoFactory.CreateSubjectPublicKeyInfo(pair.Public).GetDerEncoded());

    private static AsymmetricCipherKeyPair KeyOn(string curve)
    {
        var generator = new ECKeyPairGenerator();
        generator.Init(new ECKeyGenerationParameters(ECNamedCurveTable.GetOid(curve), new SecureRandom()));
        return generator.GenerateKeyPair();
    }

    private static string Sign(
        int page, string readings, AsymmetricCipherKeyPair? pair = null, string curve = "secp256r1", string scheme = "SHA-256withECDSA")
    {
        var (payload, signer) = ($$"""{"PG":"T{{page}}","MS":"ñ1","RD":[{{readings}}]}""", SignerUtilities.GetSigner(scheme));
        signer.Init(forSigning: true, (pair ?? Meter).Private);
        signer.BlockUpdate(Encoding.UTF8.GetBytes(payload));
        return $$"""OCMF|{{payload}}|{"SA":"ECDSA-{{curve}}-SHA256","SD":"{{Convert.ToHexString(signer.GenerateSignature())}}"}""";
    }
}
