using System.CommandLine;
using System.Security.Cryptography;
using System.Text;
using Trifase.Acceptance.Results;
using Trifase.Cli.Simulate.Terminal;
using Trifase.Core;

namespace Trifase.Cli.Accept;

internal static class CertificateCommand
{
    private static readonly Argument<string> FileArgument = new("file") { Description = "certificate.jws" };
    private static readonly Option<string> SignerFlag = Settings.Flag("--signer", "THUMBPRINT", "Of the key that must have signed it");
    private static readonly Option<string> ResultsFlag = Settings.Flag("--results", "FILE", "The results.json that it must be about");

    public static Command Create()
    {
        var verify = new Command(
            "verify", "Check a certificate's signature, and print what it says.") { FileArgument, SignerFlag, ResultsFlag };
        verify.SetAction(Verify);
        return new("certificate", "Compatibility certificates from acceptance tests.") { verify };
    }

    private static int Verify(ParseResult parsed)
    {
        var text = UserFile.Read(parsed.GetRequiredValue(FileArgument), bytes => Encoding.UTF8.GetString(bytes).TrimStart('\uFEFF'));
        var (certificate, signer) = CompatibilityCertificate.Read(text)
            ?? throw ProblemException.Conflict("It is no certificate in JWS form, or it has been changed since it was signed.");
        var wanted = parsed.GetValue(SignerFlag);
        if ((wanted?.Trim() ?? signer) != signer)
            throw ProblemException.Conflict($"It is signed by another key, {signer}.");
        if (parsed.GetValue(ResultsFlag) is { } results
            && UserFile.Read(results, bytes => Convert.ToHexStringLower(SHA256.HashData(bytes))) != certificate.ResultsSha256)
        {
            throw ProblemException.Conflict($"{results} is not the results that it is about.");
        }

        string[] lines =
        [
            $"{certificate.Vendor} {certificate.Model} with firmware {certificate.Firmware} has passed the plan {certificate.Plan}.",
            FormattableString.Invariant(
                $"Issued on {certificate.IssuedAt:yyyy-MM-dd} by {certificate.Issuer ?? "an unnamed tester"}, with the key {signer}."),
            certificate.Statement,
            .. wanted is null ? ["Anybody can make a key. Ask the issuer for theirs, and name it with --signer."] : Array.Empty<string>(),
        ];
        Console.WriteLine(string.Join('\n', lines.Select(Summary.Printable)));
        return ExitStatus.Success;
    }
}
