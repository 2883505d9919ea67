using static Trifase.Acceptance.Trials.Trial;

namespace Trifase.Acceptance.Plans;

/// <summary>Firmware and diagnostics.</summary>
internal static class FileTests
{
    private static readonly TimeSpan Delay = TimeSpan.FromSeconds(15), Slack = TimeSpan.FromSeconds(2);

    private static readonly FirmwareStatus[] Steps =
        [FirmwareStatus.Downloading, FirmwareStatus.Downloaded, FirmwareStatus.Installing, FirmwareStatus.Installed];

    /// <summary>Without firmware the address leads to nothing, since a made-up image could harm the charger.</summary>
    public static async Task<string> FirmwareAsync(Trial trial)
    {
        await trial.Connectors.ReadyAsync();
        var (firmware, before) = (trial.Sitting.Options.Firmware, trial.Sitting.Charger?.Firmware);
        var slot = firmware is { Open: null } ? null : trial.Sitting.Server.Files.Open(firmware?.Open);
        var location = slot?.AddressAt(trial.Link.Current.Site, firmware?.Name ?? "missing.bin") ?? firmware!.Name;
        var (mark, due) = (trial.Mark, trial.Now + Delay);
        await trial.CallAsync(new UpdateFirmwareRequest { Location = location, RetrieveDate = due, Retries = 0 });

        List<FirmwareStatus> Reported() =>
            [.. trial.Heard<FirmwareStatusNotificationRequest>(mark).Select(heard => heard.Message.Status)
                .Where(status => status != FirmwareStatus.Idle).Distinct()];
        Require(
            !await trial.UntilAsync(() => slot?.Asked is not null || Reported() is not [], due - Slack - trial.Now),
            "It has begun to download before the given time.");
        await trial.ExpectAsync<FirmwareStatusNotificationRequest>(
            mark, Slack + trial.Pace.Vehicle, heard => heard.Status != FirmwareStatus.Idle, FirmwareStatus.Downloading);
        trial.Subject = "UpdateFirmware";
        Require(slot is null || await trial.UntilAsync(() => slot.Asked is not null, trial.Pace.Vehicle), "It has not asked for the file.");

        trial.Subject = "FirmwareStatusNotification";
        bool IsOver() =>
            Reported().Exists(status => status == FirmwareStatus.Installed || status.Text.EndsWith("Failed", StringComparison.Ordinal));
        if (firmware is null)
        {
            await trial.UntilAsync(IsOver, trial.Pace.Vehicle);
            Require(!Reported().Intersect(Steps[1..]).Any(), "It reports progress with a file that does not exist.");
            trial.HoldsInPart = true;
            throw TestEnded.Skip("No firmware was given. It has waited for the given time before it asked for the file.");
        }

        // Each step gets its own time.
        for (var seen = 0; !IsOver() && Reported().Count > seen;)
        {
            seen = Reported().Count;
            await trial.UntilAsync(() => Reported().Count > seen, trial.Pace.Transfer);
        }

        Require(Reported().SequenceEqual(Steps),
            $"It has reported '{Say.Brief(string.Join(',', Reported()))}', and not '{string.Join(',', Steps)}'.");

        // Some report the end before they restart, and some after.
        if (trial.Heard<BootNotificationRequest>(mark) is []
            && await trial.UntilAsync(() => trial.Link.HasDropped(mark), trial.Pace.Reaction))
            await trial.ExpectAsync<BootNotificationRequest>(mark, trial.Pace.Reboot);
        await trial.Link.SettleAsync();
        if (trial.Heard<BootNotificationRequest>(mark) is [] && await trial.Link.TryTriggerBootAsync() is null)
            await trial.Link.RebootAsync(ResetType.Soft);
        if (before is not null && before == trial.Sitting.Charger?.Firmware)
            trial.Note("Its version is the same as before the update.");
        return $"It has waited for the given time, reported each step, and now runs '{trial.Sitting.Charger?.Firmware}'.";
    }

    public static async Task<string> DiagnosticsAsync(Trial trial)
    {
        if (await trial.Settings.GetAsync("SupportedFileTransferProtocols") is { Length: > 0 } ways
            && !ways.Contains("HTTP", StringComparison.OrdinalIgnoreCase))
            throw TestEnded.Skip($"It uploads only by '{Say.Brief(ways)}', and the tests take files by HTTP.");

        var (slot, mark) = (trial.Sitting.Server.Files.Open(), trial.Mark);
        var answer = await trial.CallAsync(
            new GetDiagnosticsRequest { Location = slot.AddressAt(trial.Link.Current.Site, ""), Retries = 0 });
        Require(!string.IsNullOrEmpty(answer.FileName), "It names no file.");
        await trial.ExpectAsync<DiagnosticsStatusNotificationRequest>(
            mark, trial.Pace.Vehicle, heard => heard.Status == DiagnosticsStatus.Uploading, DiagnosticsStatus.Uploading);
        var end = await trial.ExpectAsync<DiagnosticsStatusNotificationRequest>(
            mark, trial.Pace.Return, heard => heard.Status.Text is "Uploaded" or "UploadFailed", DiagnosticsStatus.Uploaded);
        trial.Subject = "GetDiagnostics";
        Require(await trial.UntilAsync(() => slot.UploadedBytes > 0, trial.Pace.Quiet),
            $"It reports {end.Message.Status}, and no file has come.");
        Require(end.Message.Status == DiagnosticsStatus.Uploaded, "The file has come, and it reports that the upload has failed.");
        return $"It has uploaded '{Say.Brief(answer.FileName)}' with {slot.UploadedBytes} bytes, and reported each step.";
    }
}
