using System.Text.RegularExpressions;
using static Trifase.Acceptance.Trials.Trial;

namespace Trifase.Acceptance.Plans;

/// <summary>Faults that the person brings about, and mends afterwards.</summary>
internal static partial class FaultTests
{
    public static async Task<string> CabinetAsync(Trial trial)
    {
        var session = await trial.Driver.StartAsync(await trial.Driver.CardAsync());
        await trial.Meter.RequireChargingAsync(session);
        var mark = trial.Mark;
        static bool IsFaulted(StatusNotificationRequest status) => status is { Status.Text: "Faulted", ConnectorId: 0 or 1 };
        await trial.Person.AskAsync(
            new(Deed.OpenCabinet, "Open the cabinet, and touch nothing inside."), undo: new(Deed.CloseCabinet, "Close the cabinet."),
            () => session.StopIn(trial) is not null
                || trial.Heard<StatusNotificationRequest>(mark).Exists(heard => IsFaulted(heard.Message)));

        await trial.Driver.ExpectStopAsync(session, mark, Pace.AtOnce);
        var fault = await trial.ExpectAsync<StatusNotificationRequest>(mark, Pace.AtOnce, IsFaulted, ChargePointStatus.Faulted);
        Require(fault.Message.ErrorCode != ChargePointErrorCode.NoError, "It reports Faulted with NoError.");
        await MendAsync(trial, fault);
        return $"It has ended the session at once, and reported Faulted with {Describe(fault.Message)}.";
    }

    public static async Task<string> ModuleAsync(Trial trial)
    {
        await trial.Connectors.ReadyAsync();
        var fault = await ProvokeAsync(
            trial, new(Deed.FailModule, "Switch power module 2 off."), new(Deed.RepairModule, "Switch power module 2 on again."));
        Require(
            NumberTwo().IsMatch($"{fault.Message.VendorErrorCode} {fault.Message.Info}"),
            $"The fault {Describe(fault.Message)} does not name module 2.");
        await MendAsync(trial, fault);
        return $"It has reported the fault as {Describe(fault.Message)}.";
    }

    public static async Task<string> SupplyAsync(Trial trial)
    {
        await trial.Connectors.ReadyAsync();
        var fault = await ProvokeAsync(
            trial, new(Deed.CutSupply, "Switch the charger's supply off."), new(Deed.RestoreSupply, "Switch the supply on again."));
        await trial.PauseAsync(trial.Pace.Quiet);
        await MendAsync(trial, fault);
        return $"It has reported the fault as {Describe(fault.Message)}.";
    }

    private static string Describe(StatusNotificationRequest fault) =>
        $"'{Say.Brief($"{fault.ErrorCode} {fault.VendorErrorCode}".Trim())}'";

    private static bool IsError(StatusNotificationRequest status) => status.ErrorCode != ChargePointErrorCode.NoError;

    /// <summary>The bus plan wants the maker's own id and code in every fault.</summary>
    private static async Task<Heard<StatusNotificationRequest>> ProvokeAsync(Trial trial, Instruction cause, Instruction remedy)
    {
        var mark = trial.Mark;
        await trial.Person.AskAsync(
            cause, remedy, () => trial.Heard<StatusNotificationRequest>(mark).Exists(heard => IsError(heard.Message)));
        var fault = await trial.WaitForAsync<StatusNotificationRequest>(mark, trial.Pace.Reaction, IsError);
        Require(fault is not null, $"It has reported no error within {Say.Seconds(trial.Pace.Reaction)}.");
        Require(
            !string.IsNullOrWhiteSpace(fault.Message.VendorId) && !string.IsNullOrWhiteSpace(fault.Message.VendorErrorCode),
            "The fault lacks the vendor's id or code.");
        return fault;
    }

    /// <summary>The next test needs the charger well again. One that stays faulted is no reason to fail this one.</summary>
    private static async Task MendAsync(Trial trial, Heard<StatusNotificationRequest> fault)
    {
        bool IsWell() => trial.Sitting.Server.Link is not null && trial.Heard<StatusNotificationRequest>(fault.Index)
            .FindLast(heard => heard.Message.ConnectorId == fault.Message.ConnectorId) is { } last && !IsError(last.Message);
        await trial.Person.TryAskAsync(trial.Person.Owed.Pop(), IsWell);
        if (!await trial.UntilAsync(IsWell, trial.Pace.Reboot))
            trial.Note("It has not reported the end of the fault.");
        await trial.Link.SettleAsync();
    }

    [GeneratedRegex("(?<![0-9])0*2(?![0-9])")]
    private static partial Regex NumberTwo();
}
