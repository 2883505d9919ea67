using Microsoft.AspNetCore.Mvc;
using Trifase.Core.Access;
using Trifase.Core.Files;
using Trifase.Core.Jobs;
using Trifase.Core.Storage;
using Trifase.Web.Api.Input;
using static Trifase.Web.Api.Routes.ApiRoutes;

namespace Trifase.Web.Api.Routes;

internal static class JobRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        MapJobs(api.MapGroup("").WithTags("Jobs"));
        MapFiles(api.MapGroup("").WithTags("Firmware and logs"));
    }

    /// <summary>Always as an attachment, since a station has written it.</summary>
    public static IResult ToResult(this Download file) => Results.Stream(file.Content, "application/octet-stream", file.FileName);

    private static void MapJobs(RouteGroupBuilder api)
    {
        var jobs = api.MapGroup("jobs");
        jobs.MapGet("", (JobBoard board, Caller caller, Query<JobFilter> filter, Query<Period> period, Query<PageRequest> page) =>
            board.ListAsync(caller, filter, period, page)).Is("listJobs", "List jobs with their progress, newest first");
        jobs.MapPost("", (JobBoard board, Caller caller, Body<CommandJobInput> body) => CreatedAsync(board.RunAsync(caller, body.Value)))
            .Is("createJob", "Send a command to many stations");
        jobs.MapGet("{id}", (JobBoard board, Caller caller, string id) => board.GetAsync(caller, id)).Is("getJob", "Get one job");
        jobs.MapGet("{id}/steps", (JobSteps steps, Caller caller, string id, Query<StepFilter> filter, Query<PageRequest> page) =>
            steps.OfJobAsync(caller, id, filter, page)).Is("listSteps", "The result at each station");
        jobs.MapPost("{id}/cancel", (JobBoard board, Caller caller, string id) => board.CancelAsync(caller, id))
            .Is("cancelJob", "Begin no further station");
        jobs.MapPost("{id}/retry", (JobBoard board, Caller caller, string id) => board.RetryAsync(caller, id))
            .Is("retryJob", "Begin anew where it has failed or was cancelled");
        jobs.MapPost("{id}/resume", (JobBoard board, Caller caller, string id) => board.ResumeAsync(caller, id))
            .Is("resumeJob", "Go on with a halted rollout, without the stations that have failed");
        api.MapGet("stations/{id}/jobs", (JobSteps steps, Caller caller, string id, Query<JobFilter> filter, Query<PageRequest> page) =>
            steps.OfStationAsync(caller, id, filter, page)).Is("listStationSteps", "What jobs have done at one station, newest first");
    }

    private static void MapFiles(RouteGroupBuilder api)
    {
        var firmware = api.MapGroup("firmware");
        firmware.MapGet("", (FirmwareLibrary library, Caller caller, Query<SearchFilter> filter, Query<PageRequest> page) =>
            library.ListAsync(caller, filter.Value.Search, page)).Is("listFirmware", "List firmware images by id");
        firmware.MapGet("{id}", (FirmwareLibrary library, Caller caller, string id) => library.GetAsync(caller, id))
            .Is("getFirmware", "Get an image's facts");
        firmware.MapPut("{id}", (FirmwareLibrary library, Caller caller, string id, Query<FirmwareInput> facts, HttpContext http) =>
            CreatedAsync(library.AddAsync(caller, id, facts, http.Request.Body, http.RequestAborted)))
            .WithMetadata(new RequestSizeLimitAttribute(FirmwareLibrary.MostBytes))
            .Is("putFirmware", "The body is the image. It cannot be replaced");
        firmware.MapPut("{id}/signature", (FirmwareLibrary library, Caller caller, string id, Body<FirmwareSignature> body) =>
            library.SignAsync(caller, id, body.Value)).Is("signFirmware", "Add the maker's signature, which is checked against the image");
        firmware.MapDelete("{id}/signature", (FirmwareLibrary library, Caller caller, string id) =>
            NoContentAsync(library.SignAsync(caller, id, null)))
            .Is("unsignFirmware", "Take the signature away");
        firmware.MapDelete("{id}", (FirmwareLibrary library, Caller caller, string id) => NoContentAsync(library.DeleteAsync(caller, id)))
            .Is("deleteFirmware", "Delete an image that no rollout is using");

        api.MapPost("rollouts", (JobBoard board, Caller caller, Body<RolloutInput> body) =>
            CreatedAsync(board.RollOutAsync(caller, body.Value)))
            .Is("createRollout", "Install an image on stations, as a job");
        api.MapPost("log-requests", (JobBoard board, Caller caller, Body<LogJobInput> body) =>
            CreatedAsync(board.FetchLogsAsync(caller, body.Value)))
            .Is("requestLogs", "Have stations send their diagnostics or security log here, as a job");
        api.MapGet("stations/{id}/logs/{job}", async (JobSteps steps, Caller caller, string id, string job) =>
            (await steps.OpenLogAsync(caller, id, job)).ToResult()).Is("getLog", "The file that a station has sent for a job");
    }
}
