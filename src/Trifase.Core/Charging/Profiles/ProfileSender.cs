using System.Globalization;
using Trifase.Core.Cluster;
using Trifase.Core.Commands;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Scheduling.Live;

namespace Trifase.Core.Charging;

/// <summary>Carries orders out on one station, one after the other, trying each form of a profile until one is accepted.</summary>
internal sealed class ProfileSender(StationLinks links, Func<Tenure?> tenure, IStationGrain grain, TimeProvider time)
{
    private const string UnitsKey = "ChargingScheduleAllowedChargingRateUnit", LevelKey = "ChargeProfileMaxStackLevel";
    private const string IntervalKey = "MeterValueSampleInterval", MeasurandsKey = "MeterValuesSampledData";

    /// <summary>Often enough to hand unused current on within two minutes.</summary>
    private const int LongestSampleSeconds = 30;

    private readonly Dictionary<int, string> allowedToDischarge = [];
    private Task last = Task.CompletedTask;
    private Dictionary<string, string?> settings = [];
    private (DateTimeOffset? Boot, bool IsDone) survey, tuning;

    /// <summary>Above any profile that an earlier server has left behind.</summary>
    private int TopLevel => Math.Clamp(Number(LevelKey) ?? 0, 0, 1000);

    /// <param name="forms">Those that worked before.</param>
    public Task<(Outcome Outcome, ProfileForms Forms)> SendAsync(Order order, StationSighting station, ProfileForms forms, double volts) =>
        InTurn(async () => await TryAsync(() => CarryOutAsync(order, station, forms, volts), failure => (failure, forms)));

    /// <summary>Asks for readings that load management can use, once after each boot.</summary>
    public Task TuneAsync(StationSighting station) => InTurn(() => TryAsync(async () =>
    {
        if (tuning == (station.BootedAt, true) || survey != (station.BootedAt, true))
            return true;

        tuning = (station.BootedAt, true);
        if (Number(IntervalKey) is <= 0 or > LongestSampleSeconds)
            await CallAsync(station.Link!, new ChangeConfigurationCommand(IntervalKey, $"{LongestSampleSeconds}"));
        // One at a time, since a station refuses a whole list for one that it lacks.
        var measurands = settings.GetValueOrDefault(MeasurandsKey);
        foreach (var wanted in station.CanDischarge
            ? [Sample.Current, Sample.StateOfCharge, Sample.ExportRegister]
            : new[] { Sample.Current })
        {
            if (measurands?.Contains(wanted, StringComparison.Ordinal) == false && $"{measurands},{wanted}".TrimStart(',') is var more
                && (await CallAsync(station.Link!, new ChangeConfigurationCommand(MeasurandsKey, more))).IsPositive)
            {
                measurands = more;
            }
        }

        return true;
    }, _ => false));

    /// <summary>False if the station did not answer.</summary>
    public Task<bool> ReleaseAsync(StationLink link, int evse) => InTurn(() => TryAsync(async () =>
    {
        await CallAsync(link, new ClearProfileCommand(ProfileWriter.DefaultId(evse)));
        await CallAsync(link, new ClearProfileCommand(ProfileWriter.GrantId(evse)));
        return true;
    }, _ => false));

    private static async Task<T> TryAsync<T>(Func<Task<T>> work, Func<Outcome, T> onFailure)
    {
        try
        {
            return await work();
        }
        catch (Exception error)
        {
            return onFailure((error as ProblemException)?.Problem switch
            {
                Problem.StationOffline => Outcome.Unsent,
                Problem.InvalidInput or Problem.Conflict => Outcome.Refused,
                _ => Outcome.Unanswered,
            });
        }
    }

    private Task<CommandResult> CallAsync(StationLink link, StationCommand command) => links.SendAsync(link, command, tenure());

    private Task<T> InTurn<T>(Func<Task<T>> work)
    {
        var turn = last.ContinueWith(_ => work(), TaskScheduler.Default).Unwrap();
        last = turn;
        return turn;
    }

    private int? Number(string key) =>
        int.TryParse(settings.GetValueOrDefault(key), CultureInfo.InvariantCulture, out var number) ? number : null;

    private async Task<(Outcome, ProfileForms)> CarryOutAsync(Order order, StationSighting station, ProfileForms forms, double volts)
    {
        var (link, evse) = (station.Link!, order.Outlet.Evse);
        if (order.Kind is OrderKind.Measure or OrderKind.Withdraw)
        {
            // Whatever the answer, a grant is gone: it ends with its session.
            await CallAsync(link, order.Kind == OrderKind.Measure
                ? new TriggerCommand(TriggeredMessage.MeterValues, evse)
                : new ClearProfileCommand(ProfileWriter.GrantId(evse)));
            return (Outcome.Accepted, forms);
        }

        var isDefault = order.Kind == OrderKind.Default;
        if (isDefault)
            await SurveyAsync(station);

        // Our calls wait for a first boot, which tells the station's model only after it was sighted.
        var quirks = isDefault && station.BootedAt is null ? (await grain.LookAsync()).Quirks : station.Quirks;
        var transactionId = isDefault ? null : station.Evses.First(one => one.Evse == evse).Session!.TransactionId;
        if (order.DischargeAmps > 0 && allowedToDischarge.GetValueOrDefault(evse) != transactionId
            && (await links.TrySendAsync(link, new AllowDischargeCommand(transactionId!), tenure())).Result is { IsPositive: true })
        {
            allowedToDischarge[evse] = transactionId!;
        }

        var first = (isDefault ? forms.Default : forms.Grant ?? forms.Default) ?? FirstGuess(order);
        var writer = new ProfileWriter(order, transactionId, volts, time.Now());
        var isOnlyEvse = evse == 1 && station.Evses is [] or [{ Evse: 1 }];
        foreach (var (form, profile) in writer.Attempts(first, quirks, TopLevel, isOnlyEvse))
        {
            var status = await SetAsync(link, profile);
            if (status == CommandResult.Accepted && order.DischargeAmps > 0)
                return (Outcome.Accepted, forms);
            if (status == CommandResult.Accepted)
                return (Outcome.Accepted, isDefault ? forms with { Default = form } : forms with { Grant = form });
            if (status == CommandResult.NotSupported)
                break;
        }

        return (Outcome.Refused, forms);
    }

    private async Task<string> SetAsync(StationLink link, SetProfileCommand profile)
    {
        var result = await CallAsync(link, profile);
        if (result.Detail?.StartsWith("DuplicateProfile", StringComparison.OrdinalIgnoreCase) != true)
            return result.Status;

        await CallAsync(link, new ClearRivalProfileCommand(profile));
        return (await CallAsync(link, profile)).Status;
    }

    /// <summary>A relative profile needs no clock.</summary>
    private ProfileForm FirstGuess(Order order)
    {
        var units = (settings.GetValueOrDefault(UnitsKey) ?? "").ToUpperInvariant().Split(',', StringSplitOptions.TrimEntries);
        var unit = order.Outlet.Wiring.IsDc || units is ["POWER" or "W"] ? RateUnit.Watts : RateUnit.Amps;
        return new(unit, ProfileKind.Relative, TopLevel);
    }

    /// <summary>A station that does not tell is served all the same.</summary>
    private async Task SurveyAsync(StationSighting station)
    {
        if (survey == (station.BootedAt, true))
            return;

        var read = new ReadConfigurationCommand([UnitsKey, LevelKey, IntervalKey, MeasurandsKey]);
        var found = await TryAsync(
            async () => (await CallAsync(station.Link!, read)).Configuration,
            failure => failure == Outcome.Unsent ? null : []);
        settings = (found ?? []).DistinctBy(setting => setting.Key).ToDictionary(setting => setting.Key, setting => setting.Value);
        survey = (station.BootedAt, found is not null);
    }
}
