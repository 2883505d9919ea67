using System.Text;
using Trifase.Ocpp;
using static System.FormattableString;

namespace Trifase.ChargePoint.Maintenance;

internal sealed record UploadJob(Transfer Transfer, string FileName, byte[] Content, int? RequestId);

internal enum UploadStep
{
    Idle,
    Uploading,
    Uploaded,
    Failed,
}

/// <summary>Sends the charger's state and recent log to where the server wants it.</summary>
internal sealed class DiagnosticsUpload(Controller charger)
{
    private readonly Jobs<UploadJob> jobs = new(charger, stored: null);

    public UploadNotice Progress => new(jobs.Current is null ? UploadStep.Idle : UploadStep.Uploading, jobs.Current?.RequestId);

    public (JobAnswer Answer, string FileName) Begin(Transfer transfer, DateTimeOffset? from, DateTimeOffset? until, int? requestId = null)
    {
        var serial = string.Concat(charger.Nameplate.Serial.Cut(50).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '-'));
        var name = Invariant($"diagnostics-{serial}-{charger.Clock.Now.UtcDateTime:yyyyMMdd'T'HHmmss'Z'}.log");
        return (jobs.Replace(new(transfer, name, Encoding.UTF8.GetBytes(Write(from, until)), requestId)), name);
    }

    public Task RunAsync() => jobs.RunAsync(async (job, replaced) =>
    {
        void Report(UploadStep step, string? detail = null) => jobs.Step(job, () =>
        {
            charger.Note(ChargerEventKind.Maintenance, $"Diagnostics: {step}{(detail is null ? "" : $". {detail}")}");
            charger.Notices.Add(new UploadNotice(step, job.RequestId));
        });

        Report(UploadStep.Uploading);
        var failure = await job.Transfer.TryAsync(transfers => transfers.UploadAsync(job.FileName, job.Content), charger.Options, replaced);
        Report(failure is null ? UploadStep.Uploaded : UploadStep.Failed, failure);
    });

    private string Write(DateTimeOffset? from, DateTimeOffset? until)
    {
        var plate = charger.Nameplate;
        return string.Join('\n', [
            $"{plate.Vendor} {plate.Model}, serial {plate.Serial}, firmware {plate.Firmware}, {charger.Protocol.Version}",
            Invariant($"Up for {charger.Clock.Uptime.TotalSeconds:0} s; {charger.Queue.Count} messages queued"),
            .. charger.Evses.Select(evse => $"EVSE {evse.Number}: {evse.Status} {evse.Fault?.VendorCode}".TrimEnd()),
            "",
            .. Keys.All.Select(setting => $"{setting.Name} = {charger.Settings[setting]}"),
            "",
            .. charger.Log.Recent.Where(entry => !(entry.At < from || entry.At > until))
                .Select(entry => $"{(OcppTime)entry.At} {entry.Kind} {entry.Evse} {entry.Text.ReplaceLineEndings(" ")}"),
            "",
        ]);
    }
}
