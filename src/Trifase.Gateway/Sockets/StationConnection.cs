using System.Net.WebSockets;
using Microsoft.Extensions.Logging;
using Trifase.Core;
using Trifase.Core.Cluster;
using Trifase.Core.Commands;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Gateway.Translation;
using Trifase.Ocpp;
using Trifase.Ocpp.Rpc;

namespace Trifase.Gateway.Sockets;

/// <summary>One connection of an admitted station, from its registration with the station's grain to its end.</summary>
/// <param name="examination">Null unless the station is under test.</param>
internal sealed partial class StationConnection(
    AdmittedStation station, OcppVersion version, ConnectionServices services, Examination? examination = null)
{
    private static readonly TimeSpan StorageRetry = TimeSpan.FromMilliseconds(250);

    private readonly ITranslation translation = Translations.Of(version);
    private readonly StationTrace? trace = services.Traces.Of(station.OperatorId, station.Key);
    private readonly BootGate bootGate = new(services.Time);

    /// <summary>Null if the handshake failed.</summary>
    private readonly TaskCompletionSource<StationChannel?> opened = new(TaskCreationOptions.RunContinuationsAsynchronously);

    private OrderGate? orders;

    public AdmittedStation Station => station;

    public StationLink Link { get; } = services.Links.NewLink();

    public Liveness Liveness { get; } = new(station.Heartbeat, services.Time);

    public ConnectionFootprints Footprints { get; } = new();

    public bool IsExamined => examination is not null;

    private IStationGrain Grain => services.Grains.Station(station.OperatorId, station.Key);

    /// <summary>Unless it throws, <see cref="RunAsync"/> must follow.</summary>
    /// <param name="accept">
    /// Called once the connection is on record, so that a station which sees its socket open is already online.
    /// </param>
    public async Task<StationChannel> OpenAsync(string? remoteAddress, string? serverUrl, Func<RpcOptions, Task<IRpcConnection>> accept)
    {
        var isRegistered = false;
        try
        {
            await services.Inbox.ConnectAsync(station, Link, new(version.Subprotocol, remoteAddress, serverUrl));
            isRegistered = true;
            var wire = await accept(RpcOptions());
            var channel = new StationChannel(wire, Translations.Lift(wire), services.Options.CommandTimeout, services.Time);
            opened.SetResult(channel);
            return channel;
        }
        catch
        {
            opened.SetResult(null);
            if (isRegistered)
                await RecordDisconnectionAsync("The handshake did not finish");
            throw;
        }
    }

    /// <summary>Serves the station until the socket closes, and returns why it did.</summary>
    public async Task<string> RunAsync(StationChannel channel)
    {
        var reason = "The server failed";
        try
        {
            using var wire = channel.Wire;
            examination?.Open(wire);
            return reason = await ServeAsync(channel);
        }
        finally
        {
            examination?.Close(reason);
            await RecordDisconnectionAsync(reason);
        }
    }

    public async Task<CommandResult> SendAsync(StationCommand command) => examination is not null
        ? throw new ProblemException(Problem.StationOffline, "The station is under acceptance test, and takes no other commands.")
        : await CommandSender.SendAsync(translation, await opened.Task ?? throw CommandSender.Offline(), command);

    public Task<CommandResult> SendAsync(StationCommand command, Tenure? tenure) => tenure is null
        ? SendAsync(command)
        : LazyInitializer.EnsureInitialized(ref orders, () => new(services.Tenures)).PassAsync(tenure, () => SendAsync(command));

    public async Task CloseAsync(WebSocketCloseStatus status, string reason)
    {
        if (await opened.Task is { } channel)
            await channel.Rpc.CloseAsync(status, reason);
    }

    /// <summary>Has a report stored, and returns the answer to give.</summary>
    public async ValueTask<StationAnswer> ReportAsync(StationReport report, StationCall call)
    {
        while (true)
        {
            try
            {
                var answer = await ReportHereAsync(report, call) ?? await Grain.HandleAsync(report, call.WasAskedFor(report));
                Footprints.OfDesk = services.Inbox.FootprintsOf(station);
                if (answer.Boot is { } boot)
                    Liveness.Heartbeat = boot.Interval;
                return answer;
            }
            catch (Exception error) when (error is ProblemException or TimeoutException)
            {
                await RefuseOrWaitAsync(error, report, call);
            }
        }
    }

    private static bool IsStorageDown(Exception error) =>
        error is ProblemException { Problem: Problem.StorageUnavailable } or TimeoutException;

    private RpcOptions RpcOptions() => new()
    {
        Version = version,
        Side = OcppSide.Server,
        CallTimeout = services.Options.CommandTimeout,
        Time = services.Time,
        ReadyForCall = bootGate.WaitAsync,
        OnResultError = (code, description) => Grain.HandleAsync(
            new NoticeReport([new(EventTypes.AnswerRefused, $"It could not use an answer: {code} {description}".Trim(), Code: code)]),
            wasAskedFor: true),
        Observer = (direction, frame) =>
        {
            var way = direction == FrameDirection.Received ? TraceDirection.FromStation : TraceDirection.ToStation;
            trace?.Record(services.Time.GetUtcNow(), way, frame);
            examination?.Observe(direction, frame);
        },
    };

    /// <summary>Without the context of the handshake's request, which would be put back at each step of every message.</summary>
    private Task<string> ServeAsync(StationChannel channel)
    {
        using (ExecutionContext.SuppressFlow())
            return Task.Run(() => StartServing(channel));
    }

    private Task<string> StartServing(StationChannel channel)
    {
        CallHandler handler = call => HandleAsync(channel, call);
        Footprints.Add(new(this, Bytes: 128), new(trace, Bytes: 136));
        Footprints.AddForCall(new(channel), new(station), new(bootGate, Bytes: 56), new(Liveness, Bytes: 48));
        Footprints.OfDesk = services.Inbox.FootprintsOf(station);
        var serving = channel.Rpc.RunAsync(handler);
        Footprints.AddForCall(new(serving, Bytes: 256), new(handler, Bytes: 64), new(handler.Target, Bytes: 32));
        return serving;
    }

    private async ValueTask<byte[]?> HandleAsync(StationChannel channel, IncomingCall call)
    {
        var (started, outcome, footprints) = (services.Time.GetTimestamp(), "error", Footprints);
        var own = new StationCall(this, channel, call, services);
        Liveness.NoteActivity();
        call.AfterAnswer = bootGate.NoteCall(call.Action.Name);
        try
        {
            var result = await (examination is null ? translation.Router.HandleAsync(own, call) : ExamineAsync(own, call));
            if (own.LastReport is { } report)
            {
                // The first try is made here, since each method that waits for the disk adds to the cost of every reading.
                StationAnswer? stored = null;
                try
                {
                    stored = await ReportHereAsync(report, own);
                }
                catch (Exception error) when (error is ProblemException or TimeoutException)
                {
                    await RefuseOrWaitAsync(error, report, own);
                }

                if (stored is null)
                    await ReportAsync(report, own);
            }

            footprints.PrefetchForAnswer();
            outcome = "answered";
            return result;
        }
        catch (OperationCanceledException)
        {
            outcome = "unanswered";
            return null;
        }
        catch (Exception error) when (error is not RpcException)
        {
            LogFault(services.Logger, error, call.Action.Name, station.OperatorId, station.Id);
            throw;
        }
        finally
        {
            services.Telemetry.Messages.Add(
                1, new("action", call.Action.Name), new("protocol", version.Subprotocol), new("outcome", outcome));
            services.Telemetry.MessageDuration.Record(services.Time.GetElapsedTime(started).TotalSeconds);
        }
    }

    private ValueTask<byte[]?> ExamineAsync(StationCall own, IncomingCall call) =>
        examination!.HandleAsync(call, () => translation.Router.HandleAsync(own, call));

    private ValueTask<StationAnswer?> ReportHereAsync(StationReport report, StationCall call) =>
        services.Inbox.HandleHereAsync(station, report, call.WasAskedFor(report));

    /// <summary>Completes if a report that failed is worth another try.</summary>
    private async Task RefuseOrWaitAsync(Exception error, StationReport report, StationCall call)
    {
        if (!IsStorageDown(error))
            throw new RpcException(RpcError.SecurityError, error.Message);
        if (report is AuthorizeReport or BootReport or HeartbeatReport)
            throw new RpcException(RpcError.InternalError, "The server's database is unavailable.");

        // A station discards a message after a few errors, but keeps one that gets no answer. So we wait as long as it does.
        if (!await WaitForStorageAsync(() => call.IsAbandoned))
            throw new OperationCanceledException();
    }

    /// <summary>A disconnection that went unrecorded would leave the station shown as online.</summary>
    private async Task RecordDisconnectionAsync(string reason)
    {
        while (true)
        {
            try
            {
                await Grain.DisconnectAsync(Link, reason);
                return;
            }
            catch (Exception error) when (error is ProblemException or TimeoutException)
            {
                if (!IsStorageDown(error)
                    || !await WaitForStorageAsync(() => services.Lifetime.ApplicationStopping.IsCancellationRequested))
                {
                    return;
                }
            }
        }
    }

    /// <summary>False if the caller gave up first.</summary>
    private async Task<bool> WaitForStorageAsync(Func<bool> givesUp)
    {
        do
        {
            await Task.Delay(StorageRetry, services.Time);
        }
        while (!givesUp() && !await services.Storage.CanWriteAsync());
        return !givesUp();
    }

    [LoggerMessage(LogLevel.Error, "{Action} from station {Operator}/{Station} could not be handled")]
    private static partial void LogFault(ILogger logger, Exception error, string action, string @operator, string station);
}
