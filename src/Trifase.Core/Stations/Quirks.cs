using Trifase.Core.Commands;
using Trifase.Core.Fleet;

namespace Trifase.Core.Stations;

/// <summary>Where a charger departs from the usual. What is null is found out by asking or trying.</summary>
/// <param name="Unit">This and the next three are of its charging profiles.</param>
/// <param name="Pause">Set this where a charger accepts 0 A and then misbehaves, which trying cannot show.</param>
/// <param name="FileScheme">By which it fetches firmware and sends logs. HTTP if null.</param>
/// <param name="ListLength">How many tokens its local list holds.</param>
/// <param name="ListPartLength">How many it takes in one message.</param>
[GenerateSerializer, Immutable]
public sealed record Quirks(
    RateUnit? Unit = null, ProfileKind? Kind = null, int? StackLevel = null, PauseBy? Pause = null, FileScheme? FileScheme = null,
    int? ListLength = null, int? ListPartLength = null)
{
    /// <summary>Its own come first, then the operator's from the narrowest to the widest, and then those that we know of.</summary>
    internal static Quirks Of(Station station, OperatorPolicy policy) =>
        policy.Quirks.OrderByDescending(set => (set.Firmware is not null, set.Model is not null)).Concat(QuirkSet.BuiltIn)
            .Where(set => set.Fits(station)).Aggregate(SetFor(station) ?? new(), (quirks, set) => quirks.Over(set.Read()));

    internal static Quirks? SetFor(Station station) => Documents.FromStored<Quirks>(station.Quirks);

    internal Quirks Checked() => this with
    {
        StackLevel = Check.Range(StackLevel, "quirks.stackLevel", 0, 1000),
        ListLength = Check.Range(ListLength, "quirks.listLength", 1, 1_000_000),
        ListPartLength = Check.Range(ListPartLength, "quirks.listPartLength", 1, 1000),
    };

    private Quirks Over(Quirks other) => new(
        Unit ?? other.Unit, Kind ?? other.Kind, StackLevel ?? other.StackLevel, Pause ?? other.Pause, FileScheme ?? other.FileScheme,
        ListLength ?? other.ListLength, ListPartLength ?? other.ListPartLength);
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

public enum FileScheme
{
    Http,
    Ftp,
}
