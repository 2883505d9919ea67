namespace Trifase.ChargePoint.Control;

/// <summary>A time that may run so fast that minutes of it would pass within one turn of the control loop.</summary>
internal interface ISimulatedTime
{
    /// <summary>No time passes and no timer fires during the work.</summary>
    T StandStill<T>(Func<T> work);

    /// <summary>How much of it passes while its calendar moves on so far.</summary>
    TimeSpan Lasting(TimeSpan onCalendar);
}
