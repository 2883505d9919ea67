using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V16;

namespace Trifase.ChargePoint.V16;

/// <summary>The smart-charging commands of OCPP 1.6.</summary>
internal static class SmartCharging16
{
    public static CallRouter<Controller> AddTo(CallRouter<Controller> router) => router
        .Answer<SetChargingProfileRequest, SetChargingProfileResponse>(Set)
        .Answer<ClearChargingProfileRequest, ClearChargingProfileResponse>(Clear)
        .Answer<GetCompositeScheduleRequest, GetCompositeScheduleResponse>(Compose);

    /// <summary>Null for one that recurs without saying how often.</summary>
    public static Profile? ToProfile(ChargingProfile profile, int connector)
    {
        var (schedule, recurs) = (profile.ChargingSchedule, profile.ChargingProfileKind == ChargingProfileKind.Recurring);
        return recurs && profile.RecurrencyKind is null ? null : new()
        {
            Id = profile.ChargingProfileId,
            Evse = connector,
            Purpose = ToPurpose(profile.ChargingProfilePurpose),
            StackLevel = profile.StackLevel,
            Unit = ToUnit(schedule.ChargingRateUnit),
            Periods =
            [
                .. schedule.ChargingSchedulePeriod.Select(p => new Period(TimeSpan.FromSeconds(p.StartPeriod), p.Limit, p.NumberPhases)),
            ],
            Start = profile.ChargingProfileKind == ChargingProfileKind.Relative ? null : schedule.StartSchedule?.Moment,
            RecursEvery = recurs ? TimeSpan.FromDays(profile.RecurrencyKind == RecurrencyKind.Weekly ? 7 : 1) : null,
            Duration = schedule.Duration is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
            ValidFrom = profile.ValidFrom?.Moment,
            ValidTo = profile.ValidTo?.Moment,
            MinRate = schedule.MinChargingRate,
        };
    }

    private static SetChargingProfileResponse Set(Controller charger, SetChargingProfileRequest request)
    {
        var profile = ToProfile(request.CsChargingProfiles, request.ConnectorId);
        var isForOtherSession = profile?.Purpose == Purpose.Session && request.CsChargingProfiles.TransactionId is { } number
            && number != charger.Queue.NumberOf(charger.Evse(request.ConnectorId)?.Session?.Id);
        var isInstalled = profile is not null && !isForOtherSession && charger.Profiles.Install(profile) is null;
        return new() { Status = isInstalled ? SetChargingProfileStatus.Accepted : SetChargingProfileStatus.Rejected };
    }

    private static ClearChargingProfileResponse Clear(Controller charger, ClearChargingProfileRequest request)
    {
        var wasFound = charger.Profiles.Clear(profile =>
            profile.Id == (request.Id ?? profile.Id)
            && profile.Evse == (request.ConnectorId ?? profile.Evse)
            && profile.StackLevel == (request.StackLevel ?? profile.StackLevel)
            && (request.ChargingProfilePurpose is not { } purpose || profile.Purpose == ToPurpose(purpose)));
        return new() { Status = wasFound ? ClearChargingProfileStatus.Accepted : ClearChargingProfileStatus.Unknown };
    }

    private static GetCompositeScheduleResponse Compose(Controller charger, GetCompositeScheduleRequest request)
    {
        var unit = request.ChargingRateUnit is { } wanted ? ToUnit(wanted) : (RateUnit?)null;
        if (charger.Profiles.Compose(request.ConnectorId, TimeSpan.FromSeconds(request.Duration), unit) is not { } composite)
            return new() { Status = GetCompositeScheduleStatus.Rejected };

        // The start goes beside the schedule and not within it (erratum 3.57).
        return new()
        {
            Status = GetCompositeScheduleStatus.Accepted,
            ConnectorId = request.ConnectorId,
            ScheduleStart = composite.Start,
            ChargingSchedule = new()
            {
                Duration = (int)composite.Duration.TotalSeconds,
                ChargingRateUnit = composite.Unit == RateUnit.Amps ? ChargingRateUnit.A : ChargingRateUnit.W,
                ChargingSchedulePeriod = [.. composite.Periods.Select(ToPeriod)],
            },
        };
    }

    private static ChargingSchedulePeriod ToPeriod(Period period) =>
        new() { StartPeriod = (int)period.Start.TotalSeconds, Limit = period.Limit, NumberPhases = period.Phases };

    private static RateUnit ToUnit(ChargingRateUnit unit) => unit == ChargingRateUnit.A ? RateUnit.Amps : RateUnit.Watts;

    private static Purpose ToPurpose(ChargingProfilePurpose purpose) =>
        purpose == ChargingProfilePurpose.ChargePointMaxProfile ? Purpose.StationMaximum
        : purpose == ChargingProfilePurpose.TxDefaultProfile ? Purpose.SessionDefault
        : Purpose.Session;
}
