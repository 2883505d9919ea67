using Trifase.Core.Commands;
using Trifase.Core.Stations;
using Trifase.Gateway.Translation;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V201;

namespace Trifase.Gateway.V201;

/// <summary>Charging profiles and a vehicle's needs in OCPP 2.0.1.</summary>
internal static class Profiles201
{
    public static async Task<CommandResult> SetAsync(IRpcConnection rpc, SetProfileCommand profile)
    {
        var schedule = new ChargingSchedule
        {
            Id = profile.Id,
            StartSchedule = profile.Start,
            Duration = profile.DurationSeconds,
            ChargingRateUnit = profile.Unit == RateUnit.Amps ? ChargingRateUnit.A : ChargingRateUnit.W,
            ChargingSchedulePeriod = [.. profile.Periods.Select(period =>
                new ChargingSchedulePeriod { StartPeriod = period.FromSecond, Limit = period.Limit, NumberPhases = profile.Phases })],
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
        return Commands201.Result(response.Status, response.StatusInfo);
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
            ?? dc?.EvEnergyCapacity * ((dc?.FullSoC ?? 100) - dc?.StateOfCharge) / 100.0;
        await call.KeepAsync(StationAnswer.Stored);
        var answer = await call.ReportAsync(new NeedsReport(request.EvseId, needs?.DepartureTime?.ToStationTime() ?? default, energyWh));
        return new() { Status = answer.IsProfileComing ? NotifyEVChargingNeedsStatus.Accepted : NotifyEVChargingNeedsStatus.Rejected };
    }

    private static ChargingProfilePurpose PurposeOf(SetProfileCommand profile) =>
        profile.TransactionId is null ? ChargingProfilePurpose.TxDefaultProfile : ChargingProfilePurpose.TxProfile;

    private static async Task<CommandResult> ClearAsync(IRpcConnection rpc, ClearChargingProfileRequest request)
    {
        var response = await rpc.CallAsync(request);
        return Commands201.Result(response.Status, response.StatusInfo);
    }
}
