namespace Trifase.ChargePoint.Storage;

/// <summary>A charger's flash memory: values by key, which outlast a power cut.</summary>
public interface IChargerStore
{
    /// <exception cref="IOException">It cannot be read.</exception>
    IReadOnlyDictionary<string, byte[]> Load();

    /// <summary>Stores all of the changes or none. A null value removes its key.</summary>
    /// <exception cref="IOException">Nothing was stored.</exception>
    void Commit(IReadOnlyDictionary<string, byte[]?> changes);
}

/// <summary>Outlasts a simulated power cut, but not the process.</summary>
public sealed class VolatileStore : IChargerStore
{
    private readonly Dictionary<string, byte[]> values = [];

    public IReadOnlyDictionary<string, byte[]> Load()
    {
        lock (values)
            return new Dictionary<string, byte[]>(values);
    }

    public void Commit(IReadOnlyDictionary<string, byte[]?> changes)
    {
        lock (values)
        {
            foreach (var (key, value) in changes)
            {
                if (value is null)
                    values.Remove(key);
                else
                    values[key] = value;
            }
        }
    }
}
