namespace Trifase.Station.Boards;

/// <summary>Holds what flows against what is offered. The board only signals a limit, and trusts the vehicle.</summary>
internal sealed class DrawWatch
{
    /// <summary>IEC 61851-1 gives a vehicle five seconds to follow the pilot.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(6);

    private TimeSpan? overSince;

    /// <summary>Null while all is well.</summary>
    /// <param name="offeredAmps">0 while the board sleeps.</param>
    public Fault? Judge(decimal amps, int offeredAmps, TimeSpan now)
    {
        // The board's current transformer is good to a few per cent, and reads an ampere where there is none.
        overSince = amps > offeredAmps + Math.Max(2, offeredAmps / 10m) ? overSince ?? now : null;
        return !(now - overSince >= Grace) ? null : offeredAmps > 0 ? BoardFaults.Overdraw : BoardFaults.Of(BoardState.StuckRelay);
    }

    /// <summary>The grace begins anew when the power is cut: the relay may take three seconds to open.</summary>
    public void Restart() => overSince = null;
}
