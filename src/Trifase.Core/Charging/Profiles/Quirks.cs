using System.Text.Json;
using Trifase.Core.Commands;
using Trifase.Core.Stations;

namespace Trifase.Core.Charging;

/// <summary>How a charger wants its profiles written. What is null is found out by trying.</summary>
/// <param name="Pause">Set this where a charger accepts 0 A and then misbehaves, which trying cannot show.</param>
[GenerateSerializer, Immutable]
public sealed record Quirks(RateUnit? Unit = null, ProfileKind? Kind = null, int? StackLevel = null, PauseBy? Pause = null)
{
    /// <summary>By words in the vendor's and the model's name. These come from public field reports.</summary>
    private static readonly (string Vendor, string Model, Quirks Quirks)[] Known =
    [
        ("ABB", "", new(StackLevel: 0)),
        ("Wallbox", "", new(Kind: ProfileKind.Relative)),
        ("Easee", "", new(Kind: ProfileKind.Absolute)),
        ("Huawei", "", new(Pause: PauseBy.LowLimit)),
    ];

    /// <summary>What the operator has set.</summary>
    internal static Quirks? SetFor(Station station) =>
        station.Quirks is null ? null : JsonSerializer.Deserialize<Quirks>(station.Quirks, Documents.Options);

    internal static Quirks Of(Station station)
    {
        static bool Has(string? name, string words) => (name ?? "").Replace(" ", "").Contains(words, StringComparison.OrdinalIgnoreCase);

        var known = Array.Find(Known, entry => Has(station.Vendor, entry.Vendor) && Has(station.Model, entry.Model)).Quirks;
        var own = SetFor(station);
        return new(own?.Unit ?? known?.Unit, own?.Kind ?? known?.Kind, own?.StackLevel ?? known?.StackLevel, own?.Pause ?? known?.Pause);
    }

    internal Quirks Checked() => this with { StackLevel = Check.Range(StackLevel, "quirks.stackLevel", 0, 1000) };
}

public enum ProfileKind
{
    Relative,
    Absolute,
}

public enum PauseBy
{
    ZeroLimit,

    /// <summary>1 A, which is below what any car can draw.</summary>
    LowLimit,
}
