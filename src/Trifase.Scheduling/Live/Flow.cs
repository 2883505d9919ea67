namespace Trifase.Scheduling.Live;

/// <summary>The current on an outlet's busiest pin, as far as a reading tells it.</summary>
/// <param name="Pins">Those in use, if the reading shows that.</param>
internal sealed record Flow(double AtLeast, double Likely, double AtMost, Pins Pins = Pins.None)
{
    /// <summary>A supply's voltage may be off its nominal value by this share.</summary>
    private const double VoltsError = 0.1;

    private const double IdlePinAmps = 1;

    /// <summary>Null if it tells nothing.</summary>
    public static Flow? Of(Draw draw, Outlet outlet, double volts)
    {
        // The current of a DC outlet is on the vehicle's side, at another voltage.
        var (wiring, kwPerAmp) = (outlet.Wiring, outlet.Wiring.CouplingOf().Phases * volts / 1000 * outlet.Efficiency);
        if (wiring.IsDc)
            return draw.Kw is { } dc ? new((dc - draw.KwError) / kwPerAmp, dc / kwPerAmp, (dc + draw.KwError) / kwPerAmp) : null;

        double?[] pins = [draw.PinAmps.First, draw.PinAmps.Second, draw.PinAmps.Third];
        if (pins.Max() is { } most)
            return new(most, most, most, PinsOf(pins, most, draw.Kw * 1000 / volts));
        if (draw.Amps is { } amps && (wiring.PinCount == 1 || draw.Kw is null))
            return new(amps / wiring.PinCount, Math.Min(amps, Math.Max(outlet.MaxAmps, amps / wiring.PinCount)), amps);

        // All of the power may be on one pin.
        return draw.Kw is not { } kw ? null : new(
            (kw - draw.KwError) / kwPerAmp / (1 + VoltsError), kw / kwPerAmp,
            Math.Min((kw + draw.KwError) / kwPerAmp * wiring.PinCount * (1 + VoltsError / 2), draw.Amps ?? double.PositiveInfinity));
    }

    /// <summary>A pin without a reading is idle only if the others account for the power.</summary>
    private static Pins PinsOf(double?[] pins, double most, double? totalAmps)
    {
        var isComplete = totalAmps <= pins.Sum() * (1 + 2 * VoltsError);
        return most < Current.Least - 1
            ? Pins.None
            : (Pins)pins.Select((amps, pin) => amps >= IdlePinAmps || (amps is null && !isComplete) ? 1 << pin : 0).Sum();
    }
}
