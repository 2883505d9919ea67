namespace Trifase.Gateway.Sockets;

/// <summary>
/// Tells a quiet station from a dead socket. Any byte is life. After two silent heartbeats the station is asked for one, since its
/// own interval may be longer than we think; after three it is given up.
/// </summary>
internal sealed class Liveness(TimeSpan heartbeat, TimeProvider time)
{
    private long lastActivity = time.GetTimestamp();
    private long probedAfter;

    public enum Need
    {
        Nothing,
        Probe,
        Close,
    }

    public TimeSpan Heartbeat { get; set; } = heartbeat;

    public void NoteActivity() => Volatile.Write(ref lastActivity, time.GetTimestamp());

    public Need Check()
    {
        var last = Volatile.Read(ref lastActivity);
        var silence = time.GetElapsedTime(last);
        if (probedAfter == last)
            return silence > 3 * Heartbeat ? Need.Close : Need.Nothing;
        if (silence <= 2 * Heartbeat)
            return Need.Nothing;

        probedAfter = last;
        return Need.Probe;
    }
}
