using System.Security.Cryptography;
using System.Text;

namespace Trifase.Core.Trust;

/// <summary>
/// Encrypts the secrets that must be read back, with the server's secret key. The stored form is <c>aes-gcm:</c>, the key's id,
/// a colon, and the nonce, tag and ciphertext in base64.
/// </summary>
public sealed class SecretBox
{
    private const string Scheme = "aes-gcm";
    private const int NonceBytes = 12, TagBytes = 16;

    private (string Id, byte[] Key)[] keys = [];

    /// <summary>Comes before anything else. The first key is in use, and the others only open what is older.</summary>
    public void Use(IEnumerable<string> secrets) =>
        keys = [.. secrets.Select(key => (Convert.ToHexStringLower(Derive(key, "id", 4)), Derive(key, "key", 32)))];

    /// <summary>A code that is the same on every node, and tells nothing of the key.</summary>
    public string CodeFor(string use) => Convert.ToHexStringLower(Derive(Convert.ToHexString(keys[0].Key), use, 12));

    internal bool IsByKeyInUse(string stored) => stored.StartsWith($"{Scheme}:{keys[0].Id}:", StringComparison.Ordinal);

    /// <param name="owner">Binds it to its row, so that it opens nowhere else.</param>
    internal string Seal(string secret, string owner)
    {
        var plain = Encoding.UTF8.GetBytes(secret);
        var box = RandomNumberGenerator.GetBytes(NonceBytes + TagBytes + plain.Length);
        using var cipher = new AesGcm(keys[0].Key, TagBytes);
        cipher.Encrypt(
            box.AsSpan(0, NonceBytes), plain, box.AsSpan(NonceBytes + TagBytes), box.AsSpan(NonceBytes, TagBytes),
            Encoding.UTF8.GetBytes(owner));
        return $"{Scheme}:{keys[0].Id}:{Convert.ToBase64String(box)}";
    }

    /// <summary>Null if this server lacks its key, or it has been changed.</summary>
    internal string? Open(string stored, string owner)
    {
        if (stored.Split(':') is not [Scheme, var id, var content] || Array.Find(keys, key => key.Id == id).Key is not { } found)
            return null;

        try
        {
            var box = Convert.FromBase64String(content);
            var plain = new byte[Math.Max(0, box.Length - NonceBytes - TagBytes)];
            using var cipher = new AesGcm(found, TagBytes);
            cipher.Decrypt(
                box.AsSpan(0, NonceBytes), box.AsSpan(NonceBytes + TagBytes), box.AsSpan(NonceBytes, TagBytes), plain,
                Encoding.UTF8.GetBytes(owner));
            return Encoding.UTF8.GetString(plain);
        }
        catch (Exception error) when (error is CryptographicException or FormatException or ArgumentException)
        {
            return null;
        }
    }

    private static byte[] Derive(string key, string use, int length) =>
        HKDF.DeriveKey(HashAlgorithmName.SHA256, Encoding.UTF8.GetBytes(key), length, info: Encoding.UTF8.GetBytes($"trifase/{use}"));
}
