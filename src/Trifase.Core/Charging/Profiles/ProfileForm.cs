using Trifase.Core.Commands;
using Trifase.Core.Stations;

namespace Trifase.Core.Charging;

/// <summary>One of the ways to say the same limit. The names of its properties are a stored format.</summary>
/// <param name="IsStationWide">A default for EVSE 0, which will do where there is only one.</param>
/// <param name="EndsByDuration">A grant that ends has a duration in place of a second period.</param>
public sealed record ProfileForm(
    RateUnit Unit, ProfileKind Kind, int StackLevel, PauseBy Pause = PauseBy.ZeroLimit, bool IsStationWide = false,
    bool EndsByDuration = false, bool InWholeAmps = false)
{
    internal ProfileForm With(Quirks quirks) => this with
    {
        Unit = quirks.Unit ?? Unit,
        Kind = quirks.Kind ?? Kind,
        StackLevel = quirks.StackLevel ?? StackLevel,
        Pause = quirks.Pause ?? Pause,
    };

    /// <summary>Itself, and then the others by how much they differ from it.</summary>
    /// <param name="changes">Each changes one thing.</param>
    internal IEnumerable<ProfileForm> AndVariants(IReadOnlyList<Func<ProfileForm, ProfileForm>> changes) =>
        Enumerable.Range(0, 1 << changes.Count)
            .OrderBy(int.PopCount)
            .Select(chosen => changes.Where((_, bit) => (chosen >> bit & 1) == 1).Aggregate(this, (form, change) => change(form)))
            .Distinct();
}

/// <summary>What an outlet last accepted.</summary>
public sealed record ProfileForms(ProfileForm? Default = null, ProfileForm? Grant = null);
