namespace Trifase.Station.Display;

/// <summary>By the numbers of <c>FB</c>.</summary>
internal enum Colour
{
    Off,
    Red,
    Green,
    Yellow,
    Blue,
    Violet,
    Teal,
    White,
}

/// <summary>Two lines of ASCII, without <c>$</c>, <c>^</c> and <c>*</c>, which the board would take for its own.</summary>
internal sealed record Screen(string Top, string Bottom, Colour Colour)
{
    public const int Width = 16;
}
