using System.Collections.Concurrent;
using Trifase.Ocpp.Payloads;
using Trifase.Ocpp.Rpc;

namespace Trifase.Acceptance.Serving;

/// <summary>What the charger's calls are answered with. The test that is under way sets it.</summary>
internal sealed class Answers(TimeProvider time)
{
    /// <summary>Far above those of any real server, and still within the 32 bits that chargers have for it.</summary>
    private const long FirstTransaction = 2_000_000_000, Transactions = 100_000_000;

    private readonly ConcurrentDictionary<string, IdTagInfo> tags = new(StringComparer.OrdinalIgnoreCase);
    private readonly ConcurrentDictionary<StartTransactionRequest, long> starts = [];
    private long lastTransaction = FirstTransaction + time.GetUtcNow().ToUnixTimeSeconds() % Transactions;

    public TimeSpan BootInterval { get; set; }

    /// <summary>Added to the time that we tell.</summary>
    public TimeSpan ClockShift { get; set; }

    public bool SpeaksBusExtension { get; set; }

    /// <summary>A test waits for a card that it does not know yet.</summary>
    public bool ExpectsAnyTag { get; set; }

    private DateTimeOffset Now => time.GetUtcNow() + ClockShift;

    public static bool MayNameDriver(string action) => action is "Authorize" or "StartTransaction" or "StopTransaction" or "DataTransfer";

    /// <summary>A faulty charger drops leading zeros, marks or letter case. That does not make the tag a driver's.</summary>
    public static bool Resembles(string tag, string own)
    {
        static string Plain(string text) => string.Concat(text.Where(char.IsLetterOrDigit)).TrimStart('0');
        return Plain(tag).Equals(Plain(own), StringComparison.OrdinalIgnoreCase);
    }

    public void Accept(string tag, string? parent = null) =>
        tags[tag] = new() { Status = AuthorizationStatus.Accepted, ParentIdTag = parent };

    public void Refuse(string tag) => tags[tag] = new() { Status = AuthorizationStatus.Invalid };

    /// <summary>No test's tag is good in the next.</summary>
    public void RefuseAll() => tags.Keys.ToList().ForEach(Refuse);

    /// <param name="isShared">What is not the tests' own then gets null.</param>
    public (object Request, object Response, byte[] Payload)? To(IncomingCall call, bool isShared)
    {
        (object, object, byte[])? Reply<TRequest, TResponse>(Func<TRequest, TResponse> answer, Func<TRequest, bool>? isOwn = null)
            where TRequest : IOcppRequest<TRequest, TResponse>
            where TResponse : IOcppPayload<TResponse>
        {
            var request = Payload.Read<TRequest>(call.Payload);
            if (isShared && isOwn?.Invoke(request) == false)
                return null;
            var response = answer(request);
            return (request, response, Payload.Write(response));
        }

        try
        {
            return call.Action.Name switch
            {
                "BootNotification" => Reply<BootNotificationRequest, BootNotificationResponse>(_ =>
                    new() { Status = RegistrationStatus.Accepted, CurrentTime = Now, Interval = (int)BootInterval.TotalSeconds }),
                "Heartbeat" => Reply<HeartbeatRequest, HeartbeatResponse>(_ => new() { CurrentTime = Now }),
                "StatusNotification" => Reply<StatusNotificationRequest, StatusNotificationResponse>(_ => new()),
                "Authorize" => Reply<AuthorizeRequest, AuthorizeResponse>(
                    asked => new() { IdTagInfo = VerdictOn(asked.IdTag) }, asked => IsOwn(asked.IdTag)),
                "StartTransaction" => Reply<StartTransactionRequest, StartTransactionResponse>(Start, start => IsOwn(start.IdTag)),
                "MeterValues" =>
                    Reply<MeterValuesRequest, MeterValuesResponse>(_ => new(), meter => meter.TransactionId >= FirstTransaction),
                "StopTransaction" => Reply<StopTransactionRequest, StopTransactionResponse>(
                    _ => new(), stop => stop.TransactionId >= FirstTransaction),
                "FirmwareStatusNotification" => Reply<FirmwareStatusNotificationRequest, FirmwareStatusNotificationResponse>(_ => new()),
                "DiagnosticsStatusNotification" =>
                    Reply<DiagnosticsStatusNotificationRequest, DiagnosticsStatusNotificationResponse>(_ => new()),
                "DataTransfer" => Reply<DataTransferRequest, DataTransferResponse>(Transfer, _ => SpeaksBusExtension),
                _ when isShared => null,
                "SecurityEventNotification" => Reply<SecurityEventNotificationRequest, SecurityEventNotificationResponse>(_ => new()),
                _ => throw new RpcException(RpcError.NotSupported, $"{call.Action.Name} is no part of these tests."),
            };
        }
        catch (RpcException) when (isShared)
        {
            return null;
        }
    }

    private bool IsOwn(string tag) => ExpectsAnyTag || tags.Keys.Any(own => Resembles(tag, own));

    private IdTagInfo VerdictOn(string tag) => tags.GetValueOrDefault(tag) ?? new() { Status = AuthorizationStatus.Invalid };

    /// <summary>One that is sent again gets the same id.</summary>
    private StartTransactionResponse Start(StartTransactionRequest start) => new()
    {
        IdTagInfo = VerdictOn(start.IdTag),
        TransactionId = starts.GetOrAdd(start, _ => Interlocked.Increment(ref lastTransaction)),
    };

    private DataTransferResponse Transfer(DataTransferRequest transfer) => new()
    {
        Status = !SpeaksBusExtension ? DataTransferStatus.UnknownVendorId
            : BusMessage.IsOne(transfer) ? DataTransferStatus.Accepted
            : DataTransferStatus.UnknownMessageId,
    };
}
