namespace Trifase.ChargePoint.Control;

/// <summary>A time that may run so fast that minutes of it would pass within one turn of the control loop.</summary>
internal interface IStoppableTime
{
    /// <summary>No time passes and no timer fires during the work.</summary>
    T StandStill<T>(Func<T> work);
}
