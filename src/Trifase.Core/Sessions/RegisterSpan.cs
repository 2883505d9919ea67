namespace Trifase.Core.Sessions;

/// <summary>
/// The first and the last reading of a register for which no start or stop gives a value. The names of its properties are a stored format.
/// </summary>
/// <param name="Lines">As in <see cref="MeterTotal"/>.</param>
internal sealed record RegisterSpan(DateTimeOffset FirstAt, double FirstWh, DateTimeOffset LastAt, double LastWh, int Lines)
{
    /// <summary>Null if it went back, or was read only once.</summary>
    internal double? Wh => LastWh >= FirstWh && FirstWh >= 0 && (FirstAt, FirstWh) != (LastAt, LastWh)
        ? Math.Round(LastWh - FirstWh, 3) : null;

    public static RegisterSpan? From(string? stored) => Documents.FromStored<RegisterSpan>(stored);

    /// <summary>Readings may come in any order, and again.</summary>
    public static string Extend(string? stored, DateTimeOffset at, MeterTotal register)
    {
        var (span, (wh, lines)) = (From(stored), register);

        // A new phase shows that the sums before it were incomplete.
        if (span is null || (span.Lines != 0 && (lines & ~span.Lines) != 0))
            return Documents.ToStored(new RegisterSpan(at, wh, at, wh, lines));
        if (lines != 0 && lines != span.Lines)
            return stored!;

        if ((at, wh).CompareTo((span.FirstAt, span.FirstWh)) < 0)
            span = span with { FirstAt = at, FirstWh = wh };
        if ((at, wh).CompareTo((span.LastAt, span.LastWh)) > 0)
            span = span with { LastAt = at, LastWh = wh };
        return Documents.ToStored(span);
    }
}
