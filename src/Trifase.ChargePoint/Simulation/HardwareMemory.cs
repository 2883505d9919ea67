using System.Globalization;
using System.Text;

namespace Trifase.ChargePoint.Simulation;

/// <summary>What real hardware would not forget when the simulator's process ends. A register is kept before anyone sees it.</summary>
internal sealed class HardwareMemory(IChargerStore? store)
{
    private const string Prefix = "simulation/";

    private readonly Dictionary<string, string> kept = (store?.Load() ?? new Dictionary<string, byte[]>())
        .Where(pair => pair.Key.StartsWith(Prefix, StringComparison.Ordinal))
        .ToDictionary(pair => pair.Key[Prefix.Length..], pair => Encoding.UTF8.GetString(pair.Value));

    public string? Firmware => kept.GetValueOrDefault("firmware");

    public long RegisterOf(int evse) => long.Parse(kept.GetValueOrDefault($"meter/{evse}", "0"), CultureInfo.InvariantCulture);

    public void KeepRegister(int evse, long wh) => Keep($"meter/{evse}", $"{wh}");

    public void KeepFirmware(string version) => Keep("firmware", version);

    private void Keep(string key, string value)
    {
        lock (kept)
        {
            if (store is null || kept.GetValueOrDefault(key) == value)
                return;

            try
            {
                store.Commit(new Dictionary<string, byte[]?> { [Prefix + key] = Encoding.UTF8.GetBytes(value) });
                kept[key] = value;
            }
            catch (IOException)
            {
                // The charger shares the store, and is the one that reports its failure.
            }
        }
    }
}
