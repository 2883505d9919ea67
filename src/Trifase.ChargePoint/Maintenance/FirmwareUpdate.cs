namespace Trifase.ChargePoint.Maintenance;

/// <param name="RequestId">The server's, in 2.0.1.</param>
/// <param name="IsInstalled">All that is left is to say so after the restart.</param>
internal sealed record FirmwareJob(
    Transfer Transfer, DateTimeOffset RetrieveAt, DateTimeOffset? InstallAt = null, int? RequestId = null, bool IsInstalled = false);

/// <summary>Named as in OCPP. 1.6 has no word for the two that are scheduled.</summary>
internal enum FirmwareStep
{
    Idle,
    DownloadScheduled,
    Downloading,
    Downloaded,
    DownloadFailed,
    InstallScheduled,
    Installing,
    Installed,
    InstallationFailed,
}

/// <summary>Downloads and installs firmware, never during a session. A job outlasts a restart, and then begins again.</summary>
internal sealed class FirmwareUpdate(Controller charger)
{
    private const string Key = "firmware";

    private readonly Jobs<FirmwareJob> jobs = new(charger, charger.Memory.Take<FirmwareJob>(Key));
    private FirmwareStep step;

    /// <summary>The image is ready: free EVSEs are unavailable until it is installed.</summary>
    public bool HoldsEvses { get; private set; }

    public FirmwareNotice Progress => new(step, step == FirmwareStep.Idle ? null : jobs.Current?.RequestId);

    /// <summary>A new job replaces the one under way, unless that is past stopping.</summary>
    public JobAnswer Begin(FirmwareJob job)
    {
        if (step == FirmwareStep.Installing)
            return JobAnswer.Rejected;

        (step, HoldsEvses) = (FirmwareStep.Idle, false);
        charger.Memory.Put(Key, job);
        return jobs.Replace(job);
    }

    public Task RunAsync() => jobs.RunAsync(CarryOutAsync);

    private async Task CarryOutAsync(FirmwareJob job, CancellationToken replaced)
    {
        var (loop, clock) = (charger.Loop, charger.Clock);
        void Report(FirmwareStep reached, string? detail = null) => jobs.Step(job, () => Reach(job, reached, detail));
        async Task WaitForAsync(DateTimeOffset? moment, FirmwareStep meanwhile)
        {
            if (moment is not { } time || loop.Run(() => clock.HasCome(time)))
                return;
            Report(meanwhile);
            await loop.WhenAsync(() => replaced.IsCancellationRequested || clock.HasCome(time));
        }

        if (job.IsInstalled)
        {
            Report(FirmwareStep.Installed);
            return;
        }

        await WaitForAsync(job.RetrieveAt, FirmwareStep.DownloadScheduled);
        Report(FirmwareStep.Downloading);
        FileStream? download = null;
        var failure = await job.Transfer.TryAsync(async transfers => download = await transfers.DownloadAsync(), charger.Options, replaced);
        await using var image = download;
        if (image is null)
        {
            Report(FirmwareStep.DownloadFailed, failure);
            return;
        }

        Report(FirmwareStep.Downloaded);
        await WaitForAsync(job.InstallAt, FirmwareStep.InstallScheduled);
        jobs.Step(job, () => HoldsEvses = true);
        await loop.WhenAsync(() => replaced.IsCancellationRequested || !charger.HasSessions);
        Report(FirmwareStep.Installing);
        if (!await charger.Hardware.InstallAsync(image, replaced))
        {
            Report(FirmwareStep.InstallationFailed);
            return;
        }

        jobs.Step(job, () =>
        {
            charger.Memory.Put(Key, job with { IsInstalled = true });
            charger.Restart.Request(BootCause.FirmwareUpdate, stopSessions: null);
        });
    }

    private void Reach(FirmwareJob job, FirmwareStep reached, string? detail)
    {
        var isOver = reached is FirmwareStep.Installed or FirmwareStep.DownloadFailed or FirmwareStep.InstallationFailed;
        (step, HoldsEvses) = (isOver ? FirmwareStep.Idle : reached, HoldsEvses && !isOver);
        charger.Note(ChargerEventKind.Maintenance, $"Firmware: {reached}{(detail is null ? "" : $". {detail}")}");
        charger.Notices.Add(new FirmwareNotice(reached, job.RequestId) { WhenDone = isOver ? Forget : null });

        // Only once the server knows the outcome, and only if no other job has taken this one's place in the memory.
        void Forget()
        {
            if (jobs.Current is null || ReferenceEquals(jobs.Current, job))
                charger.Memory.Put(Key, null);
        }
    }
}
