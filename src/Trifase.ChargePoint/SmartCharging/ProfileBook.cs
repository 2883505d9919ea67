namespace Trifase.ChargePoint.SmartCharging;

/// <summary>The installed profiles, and what they allow each EVSE now. They outlast a restart.</summary>
internal sealed class ProfileBook
{
    public const int Capacity = 64;

    private const string Prefix = "profile/";

    /// <summary>A composite schedule is cut to this, which bounds the work that one call can ask for.</summary>
    private static readonly TimeSpan LongestComposite = TimeSpan.FromDays(31);

    private readonly Controller charger;
    private readonly List<Profile> all;
    private readonly Composer composer;

    public ProfileBook(Controller charger)
    {
        this.charger = charger;
        all = [.. charger.Memory.TakeAll<Profile>(Prefix).Values.OrderBy(profile => profile.Id)];
        composer = new(all, charger.Protocol.OwnDefaultProfileWins);
    }

    public IReadOnlyList<Profile> All => all;

    /// <summary>Null if it was installed.</summary>
    public Objection? Install(Profile profile)
    {
        var objection = Against(profile) ?? (profile.Purpose == Purpose.Session && charger.Evse(profile.Evse)?.Session is null
            ? new("TxNotFound", $"No session runs on EVSE {profile.Evse}.")
            : null);
        if (objection is not null)
        {
            charger.Note(ChargerEventKind.Problem, $"Profile {profile.Id} was rejected. {objection.Text}");
            return objection;
        }

        // The station has no session whose start a schedule could count from.
        if (profile is { Purpose: Purpose.StationMaximum, Start: null })
            profile = profile with { Start = charger.Clock.Now };
        Clear(other => IsReplaced(other, profile));
        all.Add(profile);
        charger.Memory.Put($"{Prefix}{profile.Id}", profile);
        return null;
    }

    public bool FitsRemoteStart(Profile profile, EvseController evse) =>
        profile.Purpose == Purpose.Session && Against(profile with { Evse = evse.Number }) is null;

    /// <summary>False if none matched.</summary>
    public bool Clear(Predicate<Profile> matches)
    {
        foreach (var profile in all.FindAll(matches))
            charger.Memory.Put($"{Prefix}{profile.Id}", null);
        return all.RemoveAll(matches) > 0;
    }

    /// <summary>Null for an unknown EVSE, or a unit that it does not take.</summary>
    /// <param name="evse">0 for what the whole station draws.</param>
    public Composite? Compose(int evse, TimeSpan duration, RateUnit? unit)
    {
        // From a whole second, so that a change at a whole second is reported at exactly that one.
        var from = charger.Clock.Now.AddTicks(-(charger.Clock.Now.Ticks % TimeSpan.TicksPerSecond));
        var outlets = charger.EvsesOf(evse).Select(place => OutletOf(place, from)).ToList();
        var isDc = outlets.Exists(outlet => outlet.Rating.IsDc);
        if (outlets.Count == 0 || duration <= TimeSpan.Zero || (isDc && unit == RateUnit.Amps))
            return null;

        var (span, chosen) = (duration < LongestComposite ? duration : LongestComposite, unit ?? (isDc ? RateUnit.Watts : RateUnit.Amps));
        return new(from, span, chosen, composer.Compose(outlets, from, span, chosen, charger.Nameplate.MaxWatts));
    }

    /// <summary>For each EVSE in order.</summary>
    public IEnumerable<Limit> Offers()
    {
        var now = charger.Clock.Now;
        var inUse = charger.Evses.Where(evse => evse.MayDraw).Select(evse => OutletOf(evse, now)).ToList();
        if (composer.NextChange(inUse, now) is { } next)
            charger.Clock.WakeAt(next);

        var shares = inUse.Zip(composer.Share(inUse, now)).ToDictionary(pair => pair.First.Number, pair => pair.Second);
        return charger.Evses.Select(evse => shares.GetValueOrDefault(evse.Number));
    }

    /// <summary>Counted back by uptime, so that a relative profile keeps its place when the clock is set.</summary>
    private Outlet OutletOf(EvseController evse, DateTimeOffset now) =>
        new(evse.Number, evse.Rating, evse.Session is { } session ? charger.Clock.Now - (charger.Clock.Uptime - session.StartUptime) : now);

    private Objection? Against(Profile profile)
    {
        var kept = all.FindAll(other => !IsReplaced(other, profile));
        bool Overlaps(Profile other) => !(other.ValidTo <= profile.ValidFrom || profile.ValidTo <= other.ValidFrom);

        // K01.FR.06: two at one level would leave the limit undefined.
        return ProfileRules.Against(profile, [.. charger.EvsesOf(profile.Evse).Select(evse => evse.Rating)])
            ?? (kept.Exists(other => SharesLevel(other, profile) && Overlaps(other))
                ? new("DuplicateProfile", "Another profile has its level.")
            : kept.Count >= Capacity ? new("OutOfMemory", $"At most {Capacity} profiles can be installed.")
            : null);
    }

    private bool IsReplaced(Profile old, Profile by) =>
        old.Id == by.Id || (charger.Protocol.SameLevelReplacesProfile && SharesLevel(old, by));

    private static bool SharesLevel(Profile one, Profile other) =>
        (one.Evse, one.Purpose, one.StackLevel) == (other.Evse, other.Purpose, other.StackLevel);
}

internal sealed record Composite(DateTimeOffset Start, TimeSpan Duration, RateUnit Unit, IReadOnlyList<Period> Periods);
