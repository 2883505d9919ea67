using static Trifase.Acceptance.Trials.Trial;

namespace Trifase.Acceptance.Plans;

/// <summary>The keys that OCPP 1.6 and its errata require, and whether changing them has an effect.</summary>
internal static class ConfigurationTests
{
    private const string RateUnits = "ChargingScheduleAllowedChargingRateUnit", Features = "SupportedFeatureProfiles";

    /// <summary>Unlike any default, so that a charger which ignores them shows it.</summary>
    private const int SlowerSeconds = 3;

    private static readonly string[] Writable =
    [
        "ClockAlignedDataInterval", Settings.ConnectionTimeout, "ConnectorPhaseRotation", Settings.Heartbeat, Settings.AuthorizeOffline,
        Settings.PreAuthorize, "MeterValuesAlignedData", Settings.SampledData, Settings.SampleInterval, "ResetRetries",
        Settings.StopOnInvalid,
        "StopTxnAlignedData", "StopTxnSampledData", "TransactionMessageAttempts", "TransactionMessageRetryInterval",
    ];

    private static readonly string[] ReadOnly = ["GetConfigurationMaxKeys", "NumberOfConnectors", Features];
    private static readonly string[] Either = [Settings.AuthorizeRemote, "UnlockConnectorOnEVSideDisconnect"];
    private static readonly string[] OfLists = ["LocalAuthListMaxLength", "SendLocalListMaxLength"];
    private static readonly string[] OfProfiles =
        ["ChargeProfileMaxStackLevel", RateUnits, "ChargingScheduleMaxPeriods", "MaxChargingProfilesInstalled"];

    public static async Task<string> ListsAndChangesAsync(Trial trial)
    {
        var listed = await trial.Settings.ReadAsync();
        string[] IfItHas(string feature, params string[] keys) =>
            Settings.Items(listed.GetValueOrDefault(Features)?.Value).Contains(feature, StringComparer.OrdinalIgnoreCase) ? keys : [];
        RequireKeys(
            listed, Either,
            writable: [.. Writable, .. IfItHas("LocalAuthListManagement", Settings.List)],
            readOnly: [.. ReadOnly, .. IfItHas("LocalAuthListManagement", OfLists), .. IfItHas("SmartCharging", OfProfiles)]);

        var changed = await ConfigureAsync(trial);
        var after = await trial.Settings.ReadAsync();
        trial.Subject = "ChangeConfiguration";
        foreach (var (key, value) in changed)
        {
            var read = after.GetValueOrDefault(key)?.Value;
            Require(Settings.AreSame(read, value), $"{key} was set to '{value}', and reads '{Say.Brief(read)}'.");
        }

        return $"It lists {after.Count} keys with all that are required, and has kept three changes.";
    }

    public static async Task<string> BehavesAsync(Trial trial)
    {
        var card = await trial.Driver.CardAsync();
        var changed = await ConfigureAsync(trial);
        var measurands = Settings.Items(changed[Settings.SampledData]);
        var heartbeat = TimeSpan.FromSeconds(int.Parse(changed[Settings.Heartbeat], System.Globalization.CultureInfo.InvariantCulture));
        await StationTests.TakeOutOfServiceAsync(trial);
        var mark = trial.Mark;
        var answer = await trial.CallAsync(new ChangeAvailabilityRequest { ConnectorId = 1, Type = AvailabilityType.Operative });
        trial.RequireStatus(answer.Status, ChangeAvailabilityStatus.Accepted);
        await trial.Connectors.ExpectAsync(mark, ChargePointStatus.Available, ChargePointStatus.Preparing, ChargePointStatus.Finishing);
        await StationTests.RequireHeartbeatsAsync(trial, mark, heartbeat, count: 2);

        var session = await trial.Driver.StartAsync(card);
        await trial.Meter.RequireChargingAsync(session);
        var readings = await trial.Meter.TakeLiveAsync(session, 2);
        trial.Meter.RequireRegular(session, readings);
        var sent = readings.SelectMany(reading => reading.Measurands).ToHashSet();
        Require(sent.SetEquals(measurands),
            $"The readings hold '{Say.Brief(string.Join(',', sent))}', and not '{string.Join(',', measurands)}'.");
        return $"It charges again, with a heartbeat every {Say.Seconds(heartbeat)} and the chosen measurands every "
            + $"{Say.Seconds(trial.Meter.Interval)}.";
    }

    public static async Task<string> SmartChargingKeysAsync(Trial trial)
    {
        var listed = await trial.Settings.ReadAsync();
        RequireKeys(listed, either: [], writable: [], readOnly: OfProfiles);
        foreach (var key in OfProfiles)
        {
            var value = listed[key].Value;
            var isSound = key == RateUnits
                ? Settings.Items(value) is [_, ..] units && units.All(unit => unit is "Current" or "Power")
                : int.TryParse(value, out var number) && number >= (key == OfProfiles[0] ? 0 : 1);
            Require(isSound, $"{key} has the impossible value '{Say.Brief(value)}'.");
        }

        return $"It reports all four: {string.Join("; ", OfProfiles.Select(key => $"{key}={Say.Brief(listed[key].Value)}"))}";
    }

    /// <summary>Gives the three settings, each of which now differs from what it was.</summary>
    private static async Task<Dictionary<string, string>> ConfigureAsync(Trial trial)
    {
        string[] least = [Reading.Energy, Reading.Power];
        var hasLeast = Settings.AreSame(await trial.Settings.GetAsync(Settings.SampledData), string.Join(',', least));
        var measurands = least;
        foreach (var third in hasLeast ? ["Current.Import", "Voltage", "Current.Offered"] : Array.Empty<string>())
        {
            if (measurands == least && await trial.Settings.TryChangeAsync(Settings.SampledData, string.Join(',', [.. least, third])))
                measurands = [.. least, third];
        }

        if (hasLeast && measurands == least)
            trial.Note("It takes no measurand besides energy and power.");
        var heartbeat = await trial.Settings.SetOneOfAsync(
            Settings.Heartbeat, [.. trial.Pace.HeartbeatSeconds.Select(usual => usual + SlowerSeconds)]);
        await trial.Meter.PrepareAsync(SlowerSeconds, measurands);
        return new()
        {
            [Settings.Heartbeat] = $"{heartbeat}",
            [Settings.SampleInterval] = $"{(int)trial.Meter.Interval.TotalSeconds}",
            [Settings.SampledData] = string.Join(',', measurands),
        };
    }

    private static void RequireKeys(IReadOnlyDictionary<string, KeyValue> listed, string[] either, string[] writable, string[] readOnly)
    {
        var missing = either.Concat(writable).Concat(readOnly).Where(key => !listed.ContainsKey(key)).ToList();
        Require(missing is [], $"These required keys are missing: {string.Join(", ", missing)}.");
        var locked = Array.FindAll(writable, key => listed[key].Readonly);
        Require(locked is [], $"These keys must be writable: {string.Join(", ", locked)}.");
        var open = Array.FindAll(readOnly, key => !listed[key].Readonly);
        Require(open is [], $"These keys must be read-only: {string.Join(", ", open)}.");
    }
}
