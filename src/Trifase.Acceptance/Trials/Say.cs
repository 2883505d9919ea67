using static System.FormattableString;

namespace Trifase.Acceptance.Trials;

/// <summary>Values for a verdict's sentence, in a form that reads in any language.</summary>
internal static class Say
{
    public static string Seconds(TimeSpan span) => Invariant($"{span.TotalSeconds:0.#}\u00A0s");

    public static string Kw(decimal watts) => Invariant($"{watts / 1000:0.#}\u00A0kW");

    public static string Wh(decimal? wh) => Invariant($"{wh:0.#}\u00A0Wh");

    /// <summary>A charger's own text, which may be of any length.</summary>
    public static string Brief(string? text) => string.Concat((text ?? "").EnumerateRunes().Take(100)).Replace('\0', '\uFFFD');
}
