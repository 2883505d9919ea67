using Trifase.Core.Acceptance;
using Trifase.Core.Access;
using Trifase.Core.Storage;
using Trifase.Web.Api.Input;
using static Trifase.Web.Api.Routes.ApiRoutes;

namespace Trifase.Web.Api.Routes;

internal static class AcceptanceRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        api.MapPost("stations/{id}/acceptance-runs", (AcceptanceDesk desk, Caller caller, string id, Body<RunInput> body) =>
            CreatedAsync(desk.StartAsync(caller, id, body.Value))).Is("startAcceptanceRun", "Begin to test a connected station");

        var runs = api.MapGroup("acceptance-runs");
        runs.MapGet("", (AcceptanceDesk desk, Caller caller, Query<RunFilter> filter, Query<PageRequest> page) =>
            desk.ListAsync(caller, filter, page)).Is("listAcceptanceRuns", "List runs, newest first");
        runs.MapGet("{id}", (AcceptanceDesk desk, Caller caller, string id) => desk.GetAsync(caller, id))
            .Is("getAcceptanceRun", "A run's results so far, and what the person is to do now");
        runs.MapDelete("{id}", (AcceptanceDesk desk, Caller caller, string id) => NoContentAsync(desk.DeleteAsync(caller, id)))
            .Is("deleteAcceptanceRun", "Delete a run with its certificate. What it has not put back stays so");
        runs.MapPost("{id}/answer", (AcceptanceDesk desk, Caller caller, string id, Body<InstructionAnswer> body) =>
            NoContentAsync(desk.AnswerAsync(caller, id, body.Value))).Is("answerInstruction", "Say that it is done, or skip the test");
        runs.MapPost("{id}/stop", (AcceptanceDesk desk, Caller caller, string id) => desk.StopAsync(caller, id))
            .Is("stopAcceptanceRun", "End it once the station's settings are back");
        runs.MapPost("{id}/resume", (AcceptanceDesk desk, Caller caller, string id, Body<SittingInput> body) =>
            desk.ResumeAsync(caller, id, body.Value)).Is("resumeAcceptanceRun", "Go on with what has not passed, or repeat chosen tests");
        runs.MapGet("{id}/report", async (AcceptanceDesk desk, Caller caller, string id, Query<RunFileRequest> file) =>
            (await desk.ReportAsync(caller, id, file)).ToResult()).Is("getAcceptanceReport", "As json, junit, html or pdf");
        runs.MapGet("{id}/certificate", async (AcceptanceDesk desk, Caller caller, string id, Query<RunFileRequest> file) =>
            (await desk.CertificateAsync(caller, id, file)).ToResult()).Is("getCompatibilityCertificate", "Of a full pass, as jws or pdf");
    }
}
