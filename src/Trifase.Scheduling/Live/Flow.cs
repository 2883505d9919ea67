namespace Trifase.Scheduling.Live;

/// <summary>The current on an outlet's busiest pin, as far as a reading tells it.</summary>
/// <param name="Pins">Those in use, if the reading shows that.</param>
internal sealed record Flow(double AtLeast, double Likely, double AtMost, Pins Pins = Pins.None)
{
    /// <summary>A supply's voltage may be off its nominal value by this share.</summary>
    private const double VoltsError = 0.1;

    private const double IdlePinAmps = 1;

    /// <summary>Null if it tells nothing.</summary>
    public static Flow? Of(Draw draw, Outlet outlet, double volts, double offer)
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

        if (draw.Kw is not { } kw)
            return null;

        // The power may be on one pin if the offer allows that. Few cars use two, and those would show by reaching their offer.
        var (least, highest) = ((kw - draw.KwError) / kwPerAmp / (1 + VoltsError), (kw + draw.KwError) / kwPerAmp * (1 + VoltsError / 2));
        var used = least * wiring.PinCount <= offer ? 1
            : least * wiring.PinCount <= 2 * offer && highest * wiring.PinCount >= 2 * offer - 1 ? 2
            : wiring.PinCount;
        return new(
            least, kw / kwPerAmp,
            Math.Min(highest * wiring.PinCount / Math.Min(used, wiring.PinCount), draw.Amps ?? double.PositiveInfinity));
    }

    /// <summary>A pin without a reading is idle only if the others account for the power.</summary>
    private static Pins PinsOf(double?[] pins, double most, double? totalAmps)
    {
        var isComplete = totalAmps <= pins.Sum() * (1 + 2 * VoltsError);
        return most < Current.Least - 1 || (totalAmps is null && pins.Contains(null))
            ? Pins.None
            : (Pins)pins.Select((amps, pin) => amps >= IdlePinAmps || (amps is null && !isComplete) ? 1 << pin : 0).Sum();
    }
}
