namespace Trifase.Ocpp.Rpc;

/// <summary>Lets a second's worth of frames pass at once, and spaces out whatever exceeds the rate.</summary>
internal struct FramePacer(int perSecond, TimeProvider time)
{
    private double allowance = perSecond;
    private long lastFrame = time.GetTimestamp();

    /// <summary>Counts a frame, and says how long to wait before reading the next.</summary>
    public TimeSpan Count()
    {
        var now = time.GetTimestamp();
        allowance = Math.Min(perSecond, allowance + time.GetElapsedTime(lastFrame, now).TotalSeconds * perSecond) - 1;
        lastFrame = now;
        return allowance >= 0 ? TimeSpan.Zero : TimeSpan.FromSeconds(-allowance / perSecond);
    }
}
