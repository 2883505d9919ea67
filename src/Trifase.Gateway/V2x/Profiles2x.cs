using Trifase.Core.Commands;
using Trifase.Core.Stations;
using Trifase.Gateway.Translation;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V21;

namespace Trifase.Gateway.V2x;

/// <summary>Charging profiles and a vehicle's needs in OCPP 2.x.</summary>
internal static class Profiles2x
{
    public static async Task<CommandResult> SetAsync(IRpcConnection rpc, SetProfileCommand profile)
    {
        var schedule = new ChargingSchedule
        {
            Id = profile.Id,
            StartSchedule = profile.Start,
            Duration = profile.DurationSeconds,
            ChargingRateUnit = profile.Unit == RateUnit.Amps ? ChargingRateUnit.A : ChargingRateUnit.W,
            ChargingSchedulePeriod = [.. profile.Periods.Select(period => ToWire(period, profile.Phases))],
        };
        var response = await rpc.CallAsync(new SetChargingProfileRequest
        {
            EvseId = profile.Evse,
            ChargingProfile = new()
            {
                Id = profile.Id,
                TransactionId = profile.TransactionId,
                StackLevel = profile.StackLevel,
                ChargingProfilePurpose = PurposeOf(profile),
                ChargingProfileKind = profile.Start is null ? ChargingProfileKind.Relative : ChargingProfileKind.Absolute,
                ChargingSchedule = [schedule],
            },
        });
        return Commands2x.Result(response.Status, response.StatusInfo);
    }

    public static Task<CommandResult> ClearAsync(IRpcConnection rpc, int id) =>
        ClearAsync(rpc, new ClearChargingProfileRequest { ChargingProfileId = id });

    public static Task<CommandResult> ClearRivalAsync(IRpcConnection rpc, SetProfileCommand profile) =>
        ClearAsync(rpc, new ClearChargingProfileRequest
        {
            ChargingProfileCriteria = new()
            {
                EvseId = profile.Evse,
                ChargingProfilePurpose = PurposeOf(profile),
                StackLevel = profile.StackLevel,
            },
        });

    public static async ValueTask<NotifyEVChargingNeedsResponse> NeedsAsync(StationCall call, NotifyEVChargingNeedsRequest request)
    {
        var (needs, dc) = (request.ChargingNeeds, request.ChargingNeeds?.DcChargingParameters);
        var energyWh = needs?.AcChargingParameters?.EnergyAmount ?? dc?.EnergyAmount
            ?? needs?.V2xChargingParameters?.EvTargetEnergyRequest
            ?? dc?.EvEnergyCapacity * ((dc?.FullSoC ?? 100m) - dc?.StateOfCharge) / 100;
        await call.KeepAsync(StationAnswer.Stored);
        var answer = await call.ReportAsync(
            new NeedsReport(request.EvseId, needs?.DepartureTime?.ToStationTime() ?? default, (double?)energyWh));

        // On 2.1 a rejection ends the session (Q01.FR.04).
        var none = call.Is21 ? NotifyEVChargingNeedsStatus.NoChargingProfile : NotifyEVChargingNeedsStatus.Rejected;
        return new() { Status = answer.IsProfileComing ? NotifyEVChargingNeedsStatus.Accepted : none };
    }

    /// <summary>Every mode but those in which a vehicle would follow the grid by itself, past the site's count.</summary>
    public static async Task<CommandResult> AllowDischargeAsync(IRpcConnection rpc, AllowDischargeCommand allow) =>
        (await rpc.CallAsync(new NotifyAllowedEnergyTransferRequest
        {
            TransactionId = allow.TransactionId,
            AllowedEnergyTransfer =
                [.. EnergyTransferMode.Known.Where(mode => !mode.EndsWith("_DER", StringComparison.Ordinal))
                    .Select(mode => new EnergyTransferMode(mode))],
        })).Status.ToResult();

    // What is fed back is negative. Q03.FR.02 would leave the limits out, but then a vehicle that cannot follow might charge unbounded.
    private static ChargingSchedulePeriod ToWire(ProfilePeriod period, int? phases) => new()
    {
        StartPeriod = period.FromSecond,
        Limit = period.Limit,
        NumberPhases = phases,
        OperationMode = period.Discharge > 0 ? OperationMode.CentralSetpoint : null,
        Setpoint = period.Discharge > 0 ? -period.Discharge : null,
        DischargeLimit = period.Discharge > 0 ? -period.Discharge : null,
    };

    private static ChargingProfilePurpose PurposeOf(SetProfileCommand profile) =>
        profile.TransactionId is null ? ChargingProfilePurpose.TxDefaultProfile : ChargingProfilePurpose.TxProfile;

    private static async Task<CommandResult> ClearAsync(IRpcConnection rpc, ClearChargingProfileRequest request)
    {
        var response = await rpc.CallAsync(request);
        return Commands2x.Result(response.Status, response.StatusInfo);
    }
}
