namespace Trifase.ChargePoint.Control;

/// <summary>Which EVSEs the server has taken out of service; 0 is the station as a whole. It outlasts a restart.</summary>
internal sealed class Availability(Memory memory)
{
    private const string Key = "inoperative";

    private readonly HashSet<int> inoperative = memory.Take<HashSet<int>>(Key) ?? [];

    public bool IsOperative(int evse) => !inoperative.Contains(evse) && !inoperative.Contains(0);

    public void Set(int evse, bool isOperative)
    {
        if (isOperative ? inoperative.Remove(evse) : inoperative.Add(evse))
            memory.Put(Key, inoperative);
    }
}
