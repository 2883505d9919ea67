using System.Globalization;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Scheduling.Live;

namespace Trifase.Core.Charging;

/// <summary>All that a site needs to know of one station.</summary>
/// <param name="Stamp">A later sighting has a higher one. The desk's term comes first, since nodes' clocks differ.</param>
/// <param name="Link">Null if it cannot be given orders.</param>
[GenerateSerializer, Immutable]
public sealed record StationSighting(
    string Id, long Key, (long Term, long Ticks) Stamp, StationLink? Link, DateTimeOffset? BootedAt, bool IsPublic, Quirks Quirks,
    EvseSighting[] Evses, bool CanDischarge)
{
    internal Sighting Of(int evse, IReadOnlyDictionary<string, int> groupPriorities)
    {
        var seen = Array.Find(Evses, one => one.Evse == evse);
        return new(Link is not null, BootedAt, seen?.Session?.ToLive(groupPriorities, CanDischarge), seen?.Draw?.ToDraw());
    }
}

/// <param name="IsAvailable">Its station says that a car can come.</param>
[GenerateSerializer, Immutable]
public sealed record EvseSighting(int Evse, bool IsAvailable, SessionSighting? Session, DrawSighting? Draw);

/// <param name="BeganAt">By our clock.</param>
[GenerateSerializer, Immutable]
public sealed record SessionSighting(
    long Key, string TransactionId, string? TokenId, string? GroupId, double EnergyWh, bool IsResting,
    ChargingWishes Wishes, DateTimeOffset? NeedsAt, DateTimeOffset BeganAt, TimeSpan ClockLag, double? StateOfCharge,
    DateTimeOffset? StateOfChargeAt)
{
    internal LiveSession ToLive(IReadOnlyDictionary<string, int> groupPriorities, bool canDischarge)
    {
        var priority = Wishes.Priority ?? (GroupId is not null && groupPriorities.TryGetValue(GroupId, out var ofGroup) ? ofGroup : null);
        return new(Key.ToString(CultureInfo.InvariantCulture), BeganAt, TokenId, EnergyWh / 1000, IsResting)
        {
            Wishes = new(Wishes.Departure, Wishes.EnergyWh / 1000, priority, Wishes.Paused, Wishes.MaxAmps, Wishes.MaxKw)
            {
                Schedule = [.. (Wishes.Schedule ?? []).Select(step => (step.From, step.MaxKw))],
                DischargeKw = Wishes.DischargeKw,
                DischargeDownTo = Wishes.DischargeDownTo,
            },
            AskedAt = NeedsAt,
            ClockLag = ClockLag,
            StateOfCharge = StateOfCharge,
            StateOfChargeAt = StateOfChargeAt,
            CanDischarge = canDischarge,
        };
    }
}

/// <inheritdoc cref="Draw"/>
[GenerateSerializer, Immutable]
public sealed record DrawSighting(
    DateTimeOffset At, DateTimeOffset Since, double? Kw, double KwError = 0, double? Amps = null, double? FirstAmps = null,
    double? SecondAmps = null, double? ThirdAmps = null)
{
    internal Draw ToDraw() =>
        new(At) { Since = Since, Kw = Kw, KwError = KwError, Amps = Amps, PinAmps = (FirstAmps, SecondAmps, ThirdAmps) };
}
