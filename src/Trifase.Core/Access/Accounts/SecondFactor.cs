using System.Security.Cryptography;
using OtpNet;
using Trifase.Core.Trust;

namespace Trifase.Core.Access;

/// <summary>The codes of an authenticator app (RFC 6238), and those that stand in for it once each.</summary>
public static class SecondFactor
{
    public static string NewSecret() => Base32Encoding.ToString(RandomNumberGenerator.GetBytes(20));

    public static string LinkOf(string secret, string email) =>
        $"otpauth://totp/Trifase:{Uri.EscapeDataString(email)}?secret={secret}&issuer=Trifase";

    internal static string[] NewRecoveryCodes() =>
        [.. Enumerable.Range(0, 8).Select(_ => RandomNumberGenerator.GetString("abcdefghjkmnpqrstuvwxyz23456789", 14))];

    /// <summary>A code that is right is used up.</summary>
    internal static bool Take(SecretBox secrets, Account account, string typed, DateTimeOffset now)
    {
        var code = typed.Replace(" ", "").ToLowerInvariant();
        if (secrets.Open(account.CodeSecret!, account.Id) is { } secret
            && new Totp(Base32Encoding.ToBytes(secret)).VerifyTotp(now.UtcDateTime, code, out var step, new(previous: 1, future: 1)))
        {
            return step > account.CodeStep && (account.CodeStep = step) > 0;
        }

        var before = account.RecoveryHashes.Length;
        account.RecoveryHashes = [.. account.RecoveryHashes.Except([ApiKey.HashOf(code)])];
        return account.RecoveryHashes.Length < before;
    }
}
