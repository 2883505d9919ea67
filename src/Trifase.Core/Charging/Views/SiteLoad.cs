using System.Text.Json.Serialization;
using Trifase.Scheduling.Live;
using Trifase.Scheduling.Sharing;

namespace Trifase.Core.Charging;

/// <summary>A site at one moment. Each list of three is by line: L1, L2, L3.</summary>
/// <param name="Policy">The one that decided.</param>
/// <param name="MaxKw">The limit that the grid or a profile now sets on the whole site.</param>
/// <param name="Warnings">What keeps the limits from being guaranteed, or the policy from deciding.</param>
/// <param name="Outlets">Left out of the history.</param>
[GenerateSerializer, Immutable]
public sealed record SiteLoad(
    DateTimeOffset At, string Policy, double Kw, double? MaxKw, int Charging, int Waiting, string[] Warnings, CircuitLoad[] Circuits,
    OutletLoad[]? Outlets)
{
    [JsonIgnore]
    public SiteQueue Queue => new(At,
    [
        .. (Outlets ?? []).Where(outlet => outlet.State == OutletState.Waiting)
            .OrderBy(outlet => (outlet.ExpectedStart ?? DateTimeOffset.MaxValue, outlet.Since)),
    ]);

    internal static SiteLoad Of(SiteStatus status, SiteStations stations)
    {
        var unlisted = status.Site.Outlets.GroupBy(outlet => outlet.Station).SelectMany(own =>
            (stations[own.Key]?.Evses ?? []).Select(evse => evse.Evse).Except(own.Select(outlet => outlet.Evse))
                .Select(evse => $"EVSE {evse} of '{own.Key}' is not among the outlets, so it is neither limited nor counted."));
        var whole = CircuitLoad.Of(status.Circuits[0]);
        return new(
            status.At, status.Decision.Policy.Name, Math.Round(whole.Kw.Sum(), 2), whole.MaxKw,
            status.Outlets.Count(outlet => outlet.State == OutletState.Charging),
            status.Outlets.Count(outlet => outlet.State == OutletState.Waiting),
            [.. status.Warnings, .. unlisted], [.. status.Circuits.Skip(1).Select(CircuitLoad.Of)],
            [.. status.Outlets.Select(OutletLoad.Of)]);
    }

    internal static double[] ByLine(LineValues values) =>
        [Math.Round(values.L1, 2) + 0, Math.Round(values.L2, 2) + 0, Math.Round(values.L3, 2) + 0];
}

/// <param name="Amps">By the latest readings, or else by the offers.</param>
/// <param name="CommittedAmps">The most that may be flowing, with all that is set aside.</param>
/// <param name="BuildingAmps">As it is counted.</param>
/// <param name="MaxAmps">As it holds now, like the other limits.</param>
[GenerateSerializer, Immutable]
public sealed record CircuitLoad(
    string Id, string? Parent, double[] Amps, double[] Kw, double ImbalanceKw, double[] CommittedAmps, double CommittedKw,
    double[]? BuildingAmps, double? MaxAmps, double? MaxKw, double? MaxImbalanceKw)
{
    internal static CircuitLoad Of(CircuitStatus status)
    {
        static double? Finite(double limit) => double.IsFinite(limit) ? limit : null;

        return new(
            status.Circuit.Id, status.Circuit.Parent is { Index: > 0 } parent ? parent.Id : null, SiteLoad.ByLine(status.Amps),
            SiteLoad.ByLine(status.Kw), Math.Round(status.Kw.Max - status.Kw.Min, 2), SiteLoad.ByLine(status.CommittedAmps),
            Math.Round(status.CommittedKw, 2), status.BuildingAmps is { } building ? SiteLoad.ByLine(building) : null,
            Finite(status.Limits.MaxAmps), Finite(status.Limits.MaxKw), Finite(status.Limits.MaxImbalanceKw));
    }
}

/// <param name="Lines">Those that its car loads, as far as is known.</param>
/// <param name="OfferAmps">The limit that the charger has accepted.</param>
/// <param name="TargetAmps">The limit that it is meant to have.</param>
/// <param name="CommittedAmps">What it is counted at.</param>
/// <param name="Amps">By the latest reading.</param>
/// <param name="Since">When its car last began to charge or to wait.</param>
/// <param name="DischargeKw">What its charger has accepted to feed back.</param>
[GenerateSerializer, Immutable]
public sealed record OutletLoad(
    string Station, int Evse, string? Session, OutletState State, string Reason, string[] Lines, double OfferAmps, double TargetAmps,
    double CommittedAmps, double? Amps, DateTimeOffset? Since, DateTimeOffset? ExpectedStart, double DischargeKw)
{
    internal static OutletLoad Of(OutletStatus status) => new(
        status.Outlet.Station, status.Outlet.Evse, status.Session, status.State, status.Reason,
        [
            .. status.Outlet.Wiring.CouplingOf(status.Session is null ? Scheduling.Sites.Pins.All : status.Pins).Lines
                .Select(line => $"L{line + 1}"),
        ],
        Math.Round(status.OfferAmps, 1), Math.Round(status.TargetAmps, 1), Math.Round(status.CommittedAmps, 1),
        status.Amps is { } amps ? Math.Round(amps, 1) : null, status.Since, status.ExpectedStart?.ToStoredPrecision(),
        status.DischargeKw);
}

/// <param name="Items">The cars that wait, the next to start first.</param>
public sealed record SiteQueue(DateTimeOffset At, OutletLoad[] Items);

/// <summary>What one more car would get at an outlet with fair shares, and how the site's lines would then stand.</summary>
[GenerateSerializer, Immutable]
public sealed record FreeOutlet(string Station, int Evse, string Wiring, double Amps, double Kw, double ImbalanceKw)
{
    internal static FreeOutlet Of(OutletAdvice advice) => new(
        advice.Outlet.Station, advice.Outlet.Evse, advice.Outlet.Wiring.Name,
        advice.Amps, Math.Round(advice.Kw, 2), Math.Round(advice.ImbalanceKw, 2));
}

/// <param name="Items">The one that leaves the lines best balanced first.</param>
public sealed record FreeOutlets(FreeOutlet[] Items);
