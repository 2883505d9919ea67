using Trifase.Core.Access;
using Trifase.Core.Sessions;
using Trifase.Core.Storage;
using Trifase.Web.Api.Input;

namespace Trifase.Web.Api.Routes;

internal static class SessionRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var sessions = api.MapGroup("sessions").WithTags("Sessions");
        sessions.MapGet("", (SessionLog log, Caller caller, Query<SessionFilter> filter, Query<Period> period, Query<PageRequest> page) =>
            log.ListAsync(caller, filter, period, page)).Is("listSessions", "List sessions by their start, newest first");
        sessions.MapGet("{id}", (SessionLog log, Caller caller, string id) => log.GetAsync(caller, id)).Is("getSession", "Get one session");
        sessions.MapGet("{id}/readings",
            (ReadingLog log, Caller caller, string id, Query<ReadingFilter> filter, Query<Period> period, Query<PageRequest> page) =>
                log.OfSessionAsync(caller, id, filter.Value.Measurand, period, page))
            .Is("listReadings", "A session's readings, oldest first");
        sessions.MapPut("{id}/limits", (SessionLimiter limiter, Caller caller, string id, Body<SessionLimits> body) =>
            limiter.LimitAsync(caller, id, body.Value)).Is("limitSession",
            "End an active session at an energy, a time, a charge or a cost");
        sessions.MapPost("{id}/correct", (SessionLog log, Caller caller, string id, Body<SessionCorrection> body) =>
            log.CorrectAsync(caller, id, body.Value)).Is("correctSession", "Correct an ended session, or accept it as it is");
        sessions.MapPost("{id}/close", (SessionLog log, Caller caller, string id, Body<SessionClosing> body) =>
            log.CloseAsync(caller, id, body.Value)).Is("closeSession", "End a session in the records, without telling the station");

        api.MapGet("stations/{id}/readings",
            (ReadingLog log, Caller caller, string id, Query<ReadingFilter> filter, Query<Period> period, Query<PageRequest> page) =>
                log.OfStationAsync(caller, id, filter.Value.Measurand, period, page))
            .WithTags("Diagnostics").Is("listStationReadings", "A station's readings outside any session, oldest first");
    }
}

/// <param name="Measurand">By its OCPP name, such as <c>Power.Active.Import</c>.</param>
internal sealed record ReadingFilter(string? Measurand = null);
