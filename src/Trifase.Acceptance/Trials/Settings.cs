namespace Trifase.Acceptance.Trials;

/// <summary>The charger's configuration, as a test reads and changes it.</summary>
internal sealed class Settings(Trial trial)
{
    public const string Heartbeat = "HeartbeatInterval", SampleInterval = "MeterValueSampleInterval",
        SampledData = "MeterValuesSampledData";
    public const string Cache = "AuthorizationCacheEnabled", PreAuthorize = "LocalPreAuthorize",
        UnknownOffline = "AllowOfflineTxForUnknownId";
    public const string List = "LocalAuthListEnabled", AuthorizeOffline = "LocalAuthorizeOffline",
        AuthorizeRemote = "AuthorizeRemoteTxRequests";
    public const string StopOnInvalid = "StopTransactionOnInvalidId", ConnectionTimeout = "ConnectionTimeOut";

    private readonly HashSet<string> changed = [];
    private Dictionary<string, KeyValue>? known;
    private bool needsReboot;

    public static string[] Items(string? list) =>
        (list ?? "").Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Letter case, spaces and the order of a list make no difference.</summary>
    public static bool AreSame(string? one, string? other) =>
        Items(one).ToHashSet(StringComparer.OrdinalIgnoreCase).SetEquals(Items(other));

    /// <summary>All that it lists, asked anew.</summary>
    public async Task<IReadOnlyDictionary<string, KeyValue>> ReadAsync()
    {
        var listed = (await trial.CallAsync(new GetConfigurationRequest())).ConfigurationKey ?? [];
        return known = listed.DistinctBy(one => one.Key, StringComparer.OrdinalIgnoreCase)
            .ToDictionary(one => one.Key, StringComparer.OrdinalIgnoreCase);
    }

    /// <summary>Null if it has no such key.</summary>
    public async Task<string?> GetAsync(string key) => (known ?? await ReadAsync()).GetValueOrDefault(key)?.Value;

    /// <summary>The charger must take them all.</summary>
    public async Task SetAsync(params (string Key, string Value)[] wanted)
    {
        foreach (var (key, value) in wanted)
            Trial.Require(await TryChangeAsync(key, value), $"It does not take '{value}' for {key}.");
        await ApplyAsync();
    }

    /// <summary>Gives the first that the charger takes.</summary>
    public async Task<int> SetOneOfAsync(string key, int[] values)
    {
        foreach (var value in values)
        {
            if (await TryChangeAsync(key, $"{value}"))
                return value;
        }

        throw TestEnded.Fail($"It does not take '{values[^1]}' for {key}.");
    }

    /// <summary>For keys that OCPP lets a charger lack, or keep read-only. False if one that it has is left otherwise.</summary>
    public async Task<bool> PreferAsync(params (string Key, string Value)[] wanted)
    {
        var holds = true;
        foreach (var (key, value) in wanted)
        {
            if (await GetAsync(key) is null || await TryChangeAsync(key, value))
                continue;
            trial.Note($"It does not take '{value}' for {key}.");
            holds = false;
        }

        await ApplyAsync();
        return holds;
    }

    /// <summary>A key that it does not list is left alone, since there would be no way back.</summary>
    public async Task<bool> TryChangeAsync(string key, string value)
    {
        if (await GetAsync(key) is not { } present || (known![key].Readonly && !AreSame(present, value)))
            return false;
        if (AreSame(present, value))
            return true;

        if (changed.Add(key))
            await RememberAsync(key, present);
        var status = (await trial.CallAsync(new ChangeConfigurationRequest { Key = key, Value = value })).Status;
        if (status != ChangeConfigurationStatus.Accepted && status != ChangeConfigurationStatus.RebootRequired)
            return false;

        needsReboot |= status == ChangeConfigurationStatus.RebootRequired;
        known[key] = known[key] with { Value = value };
        if (key == Heartbeat)
            trial.Answers.BootInterval = TimeSpan.FromSeconds(int.Parse(value, System.Globalization.CultureInfo.InvariantCulture));
        return true;
    }

    public Task RememberAsync(string key, string value) =>
        trial.UndoWithAsync(new ChangeConfigurationRequest { Key = key, Value = value }, $"{key} could not be set back to '{value}'.");

    /// <summary>Restarts the charger if it has asked for that.</summary>
    public async Task ApplyAsync()
    {
        if (!needsReboot)
            return;
        needsReboot = false;
        trial.Note("It needed a restart to take a setting.");
        await trial.Link.RebootAsync(ResetType.Soft);
    }
}
