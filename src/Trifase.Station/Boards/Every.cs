using System.Diagnostics;

namespace Trifase.Station.Boards;

/// <summary>Due at once, and then so many seconds after each time that it was.</summary>
internal sealed class Every(double seconds)
{
    private long? last;

    public bool IsDue()
    {
        if (last is { } then && Stopwatch.GetElapsedTime(then).TotalSeconds < seconds)
            return false;
        last = Stopwatch.GetTimestamp();
        return true;
    }

    public void Hasten() => last = null;
}
