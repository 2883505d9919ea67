using System.Text.Json;
using System.Text.Json.Serialization;

namespace Trifase.ChargePoint.Storage;

/// <summary>
/// Typed values in the store. Changes gather during a turn of the control loop and are committed together, so a session and the
/// message that tells of it are never stored apart. The names of the stored types' properties are the format: add, never rename.
/// </summary>
internal sealed class Memory(IChargerStore store)
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        IgnoreReadOnlyProperties = true,
        Converters = { new JsonStringEnumConverter() },
    };

    private readonly Dictionary<string, byte[]> atBoot = new(store.Load());
    private readonly Dictionary<string, byte[]?> changes = [];

    /// <summary>Why the last commit failed. Its changes are kept for the next.</summary>
    public string? Failure { get; private set; }

    /// <summary>The value as it was at boot. It can be taken once; from then on its owner has it.</summary>
    public T? Take<T>(string key)
    {
        try
        {
            return atBoot.Remove(key, out var value) ? JsonSerializer.Deserialize<T>(value, Json) : default;
        }
        catch (JsonException error)
        {
            throw new IOException($"The charger's stored '{key}' is unreadable: {error.Message}", error);
        }
    }

    /// <summary>Those whose keys begin so, with the rest of each key.</summary>
    public Dictionary<string, T> TakeAll<T>(string prefix) => atBoot.Keys
        .Where(key => key.StartsWith(prefix, StringComparison.Ordinal)).ToList()
        .ToDictionary(key => key[prefix.Length..], key => Take<T>(key)!);

    /// <summary>Null removes the key.</summary>
    public void Put(string key, object? value) => changes[key] = value is null ? null : JsonSerializer.SerializeToUtf8Bytes(value, Json);

    public void Commit()
    {
        if (changes.Count == 0)
            return;

        try
        {
            store.Commit(changes);
            changes.Clear();
            Failure = null;
        }
        catch (IOException error)
        {
            Failure = error.Message;
        }
    }
}
