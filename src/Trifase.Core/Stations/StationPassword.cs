using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace Trifase.Core.Stations;

/// <summary>Makes, hashes and checks the passwords of stations.</summary>
internal static class StationPassword
{
    /// <summary>The least that OCPP allows, and too long to be found by guessing over a network.</summary>
    public const int StrongLength = 16;

    /// <summary>OCPP 1.6 allows a key of 20 bytes.</summary>
    public const int LongestHex = 40;

    // Few rounds by the standards of people's passwords: a whole network reconnects at once after an outage, and a generated
    // password has 116 random bits. The count is stored with each hash, so it can be raised.
    private const int Rounds = 256;

    // No 0, O, 1, I or l: it is typed into chargers by hand.
    private const string Alphabet = "ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz23456789";

    /// <summary>Twenty characters suit both 1.6 (16 to 20 bytes) and 2.x (16 to 40).</summary>
    public static string Generate() => RandomNumberGenerator.GetString(Alphabet, 20);

    public static string Hash(byte[] password)
    {
        var salt = RandomNumberGenerator.GetBytes(16);
        return $"pbkdf2-sha256:{Rounds}:{Convert.ToBase64String(salt)}:{Convert.ToBase64String(Derive(password, salt, Rounds))}";
    }

    public static bool Matches(byte[] password, string? hash) =>
        hash?.Split(':') is [_, var rounds, var salt, var expected]
        && CryptographicOperations.FixedTimeEquals(
            Derive(password, Convert.FromBase64String(salt), int.Parse(rounds, CultureInfo.InvariantCulture)),
            Convert.FromBase64String(expected));

    private static byte[] Derive(byte[] password, byte[] salt, int rounds) =>
        Rfc2898DeriveBytes.Pbkdf2(Canonical(password), salt, rounds, HashAlgorithmName.SHA256, 32);

    /// <summary>
    /// A 1.6 key is configured in hex and sent decoded, though many chargers send the hex itself. Both are the same secret.
    /// </summary>
    private static byte[] Canonical(byte[] password) =>
        password.Length is >= 32 and <= LongestHex && password.Length % 2 == 0
            && password.All(character => char.IsAsciiHexDigit((char)character))
            ? Convert.FromHexString(Encoding.ASCII.GetString(password))
            : password;
}
