using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V201;
using static Trifase.ChargePoint.V201.Commands201;

namespace Trifase.ChargePoint.V201;

/// <summary>The smart-charging commands of OCPP 2.0.1.</summary>
internal static class SmartCharging201
{
    public static CallRouter<Controller> AddTo(CallRouter<Controller> router) => router
        .Answer<SetChargingProfileRequest, SetChargingProfileResponse>(Set)
        .Answer<ClearChargingProfileRequest, ClearChargingProfileResponse>(Clear)
        .Answer<GetChargingProfilesRequest, GetChargingProfilesResponse>(Report)
        .Answer<GetCompositeScheduleRequest, GetCompositeScheduleResponse>(Compose);

    /// <summary>Gives either the profile or what this version has against it.</summary>
    public static Objection? Read(ChargingProfile given, int evse, out Profile? profile)
    {
        var (schedule, kind) = (given.ChargingSchedule[0], given.ChargingProfileKind);
        var purpose = ToPurpose(given.ChargingProfilePurpose);
        var (isRelative, recurs) = (kind == ChargingProfileKind.Relative, kind == ChargingProfileKind.Recurring);
        profile = null;
        if (purpose is null)
            return new("InvalidProfile", "External constraints do not come from the server.");
        if (given.ChargingSchedule.Count > 1 || schedule.ChargingSchedulePeriod.Any(period => period.PhaseToUse is not null))
            return new("UnsupportedParam", "There can be no choice of schedules or of the phase.");
        if (isRelative != (schedule.StartSchedule is null) || (isRelative && purpose == Purpose.StationMaximum))
            return new("InvalidSchedule", "Only a relative profile has no start, and a station's maximum cannot be relative.");
        if (recurs && given.RecurrencyKind is null)
            return new("InvalidSchedule", "A recurring profile must say how often.");

        profile = new()
        {
            Id = given.Id,
            Evse = evse,
            Purpose = purpose.Value,
            StackLevel = given.StackLevel,
            Unit = ToUnit(schedule.ChargingRateUnit),
            Periods =
            [
                .. schedule.ChargingSchedulePeriod.Select(p => new Period(TimeSpan.FromSeconds(p.StartPeriod), p.Limit, p.NumberPhases)),
            ],
            Start = schedule.StartSchedule?.Moment,
            RecursEvery = recurs ? TimeSpan.FromDays(given.RecurrencyKind == RecurrencyKind.Weekly ? 7 : 1) : null,
            Duration = schedule.Duration is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
            ValidFrom = given.ValidFrom?.Moment,
            ValidTo = given.ValidTo?.Moment,
            ScheduleId = schedule.Id,
            MinRate = schedule.MinChargingRate,
        };
        return null;
    }

    private static SetChargingProfileResponse Set(Controller charger, SetChargingProfileRequest request)
    {
        var sessionId = charger.Evse(request.EvseId)?.Session?.Id;
        var objection = Read(request.ChargingProfile, request.EvseId, out var profile)
            ?? (profile!.Purpose == Purpose.Session && request.ChargingProfile.TransactionId != sessionId
                ? new("TxNotFound", "A session's profile must name the transaction that runs on its EVSE.")
                : charger.Profiles.Install(profile));
        return objection is null
            ? new() { Status = ChargingProfileStatus.Accepted }
            : new() { Status = ChargingProfileStatus.Rejected, StatusInfo = Because(objection.Code, objection.Text) };
    }

    private static ClearChargingProfileResponse Clear(Controller charger, ClearChargingProfileRequest request)
    {
        var criteria = request.ChargingProfileCriteria;
        var wasFound = charger.Profiles.Clear(profile => request.ChargingProfileId is { } id
            ? profile.Id == id
            : Matches(profile, criteria?.EvseId, criteria?.ChargingProfilePurpose, criteria?.StackLevel));
        return new() { Status = wasFound ? ClearChargingProfileStatus.Accepted : ClearChargingProfileStatus.Unknown };
    }

    private static GetChargingProfilesResponse Report(Controller charger, GetChargingProfilesRequest request)
    {
        var criteria = request.ChargingProfile;
        var byEvse = charger.Profiles.All
            .Where(profile => Matches(profile, request.EvseId, criteria.ChargingProfilePurpose, criteria.StackLevel))
            .Where(profile => criteria.ChargingProfileId?.Contains(profile.Id) != false)
            .Where(_ => criteria.ChargingLimitSource?.Contains(ChargingLimitSource.CSO) != false)
            .GroupBy(profile => profile.Evse).ToList();
        var reports = byEvse.Select((profiles, index) => new ReportChargingProfilesRequest
        {
            RequestId = request.RequestId,
            EvseId = profiles.Key,
            ChargingLimitSource = ChargingLimitSource.CSO,
            ChargingProfile = [.. profiles.Select(profile => ToWire(profile, charger.Evse(profile.Evse)?.Session?.Id))],
            Tbc = index < byEvse.Count - 1,
        });
        charger.Notices.AddAskedFor(reports.Select(report => new CallNotice(rpc => rpc.CallAsync(report))));
        return new() { Status = byEvse.Count > 0 ? GetChargingProfileStatus.Accepted : GetChargingProfileStatus.NoProfiles };
    }

    private static GetCompositeScheduleResponse Compose(Controller charger, GetCompositeScheduleRequest request)
    {
        var unit = request.ChargingRateUnit is { } wanted ? ToUnit(wanted) : (RateUnit?)null;
        if (charger.Profiles.Compose(request.EvseId, TimeSpan.FromSeconds(request.Duration), unit) is not { } composite)
            return new() { Status = GenericStatus.Rejected };

        return new()
        {
            Status = GenericStatus.Accepted,
            Schedule = new()
            {
                EvseId = request.EvseId,
                ScheduleStart = composite.Start,
                Duration = (int)composite.Duration.TotalSeconds,
                ChargingRateUnit = ToWire(composite.Unit),
                ChargingSchedulePeriod = ToWire(composite.Periods),
            },
        };
    }

    private static bool Matches(Profile profile, int? evse, ChargingProfilePurpose? purpose, int? stackLevel) =>
        profile.Evse == (evse ?? profile.Evse) && profile.StackLevel == (stackLevel ?? profile.StackLevel)
        && (purpose is null || ToWire(profile.Purpose) == purpose);

    private static ChargingProfile ToWire(Profile profile, string? sessionId) => new()
    {
        Id = profile.Id,
        StackLevel = profile.StackLevel,
        ChargingProfilePurpose = ToWire(profile.Purpose),
        ChargingProfileKind = profile.RecursEvery is not null ? ChargingProfileKind.Recurring
            : profile.Start is null ? ChargingProfileKind.Relative
            : ChargingProfileKind.Absolute,
        RecurrencyKind = profile.RecursEvery?.Days switch { null => null, 1 => RecurrencyKind.Daily, _ => RecurrencyKind.Weekly },
        ValidFrom = profile.ValidFrom,
        ValidTo = profile.ValidTo,
        TransactionId = profile.Purpose == Purpose.Session ? sessionId : null,
        ChargingSchedule =
        [
            new()
            {
                Id = profile.ScheduleId,
                StartSchedule = profile.Start,
                Duration = (int?)profile.Duration?.TotalSeconds,
                ChargingRateUnit = ToWire(profile.Unit),
                ChargingSchedulePeriod = ToWire(profile.Periods),
                MinChargingRate = profile.MinRate,
            },
        ],
    };

    private static ChargingSchedulePeriod[] ToWire(IReadOnlyList<Period> periods) =>
    [
        .. periods.Select(p =>
            new ChargingSchedulePeriod { StartPeriod = (int)p.Start.TotalSeconds, Limit = p.Limit, NumberPhases = p.Phases }),
    ];

    private static ChargingRateUnit ToWire(RateUnit unit) => unit == RateUnit.Amps ? ChargingRateUnit.A : ChargingRateUnit.W;

    private static ChargingProfilePurpose ToWire(Purpose purpose) => purpose switch
    {
        Purpose.StationMaximum => ChargingProfilePurpose.ChargingStationMaxProfile,
        Purpose.SessionDefault => ChargingProfilePurpose.TxDefaultProfile,
        _ => ChargingProfilePurpose.TxProfile,
    };

    private static RateUnit ToUnit(ChargingRateUnit unit) => unit == ChargingRateUnit.A ? RateUnit.Amps : RateUnit.Watts;

    private static Purpose? ToPurpose(ChargingProfilePurpose purpose) =>
        Enum.GetValues<Purpose>().Where(known => ToWire(known) == purpose).Cast<Purpose?>().FirstOrDefault();
}
