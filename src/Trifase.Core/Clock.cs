namespace Trifase.Core;

internal static class Clock
{
    /// <summary>The present, in the whole milliseconds that the database keeps, so that a time equals its stored copy.</summary>
    public static DateTimeOffset Now(this TimeProvider time) => time.GetUtcNow().ToStoredPrecision();

    public static DateTimeOffset ToStoredPrecision(this DateTimeOffset moment) =>
        DateTimeOffset.FromUnixTimeMilliseconds(moment.ToUnixTimeMilliseconds());

    public static DateTimeOffset Earlier(DateTimeOffset a, DateTimeOffset b) => a < b ? a : b;

    public static DateTimeOffset Later(DateTimeOffset a, DateTimeOffset b) => a > b ? a : b;
}
