using System.Net.WebSockets;
using System.Text.RegularExpressions;
using Trifase.Ocpp.Rpc;

namespace Trifase.Acceptance.Serving;

/// <param name="Cut">Drops the connection without a goodbye.</param>
/// <param name="Site">Our scheme, host and port, as the charger has named them.</param>
/// <param name="NamesProtocol">Its handshake offered <c>ocpp1.6</c>.</param>
/// <param name="Tls">Null without TLS, or where it ends at a proxy.</param>
public sealed record ChargerLink(IRpcConnection Rpc, Action Cut, Uri Site, bool NamesProtocol, TlsOffer? Tls);

/// <summary>
/// The server's side of a charger under test. Its host brings it connections and their frames: a <see cref="Listener"/> of its own,
/// or a running server's gateway.
/// </summary>
public sealed partial class TestServer
{
    private readonly StrictFrames frames = new();
    private readonly bool sharesCharger;
    private ChargerLink? link;
    private Entry? lastCall;
    private volatile bool isReachable = true;

    /// <param name="sharesCharger">The host stores and answers whatever is not the tests' own, such as a driver's session.</param>
    /// <param name="log">Hears of each frame before it is answered.</param>
    public TestServer(TimeProvider time, bool sharesCharger = false, Action<Evidence>? log = null)
    {
        (Time, this.sharesCharger) = (time, sharesCharger);
        (Transcript, Answers) = (new(time, log), new(time));
        Files = new(Transcript);
    }

    /// <summary>While it is not, the host drops every attempt to connect.</summary>
    public bool IsReachable => isReachable;

    public FileDesk Files { get; }

    internal TimeProvider Time { get; }

    internal Transcript Transcript { get; }

    internal Answers Answers { get; }

    internal ChargerLink? Link => Volatile.Read(ref link);

    /// <summary>The newest connection is the charger's.</summary>
    public void Attach(ChargerLink opened)
    {
        if (Link is { } old)
            Drop(old, "A newer connection took over.");
        Volatile.Write(ref link, opened);
        Transcript.Add(EvidenceSource.Link, "The charger has connected.", Happening.Connected,
            violations: opened.NamesProtocol ? [] : ["The handshake does not offer the subprotocol ocpp1.6."]);
        if (!isReachable)
            Drop(opened, "The link is cut.");
    }

    public void Detach(ChargerLink closed, string reason)
    {
        if (Interlocked.CompareExchange(ref link, null, closed) == closed)
            Transcript.Add(EvidenceSource.Link, reason, Happening.Disconnected);
    }

    public void Observe(FrameDirection direction, ReadOnlyMemory<byte> frame)
    {
        var (kind, action, violations) = frames.Read(direction, frame);
        var text = FrameText.Decode(frame.Span);
        var isReceived = direction == FrameDirection.Received;

        // What a shared charger says of a driver is shown only once it is known to be the tests' own.
        var isWithheld = sharesCharger && action is not null && Answers.MayNameDriver(action) && kind == Happening.Result && !isReceived
            && lastCall?.Evidence.Text == Withheld(action);
        var entry = Transcript.Add(isReceived ? EvidenceSource.Charger : EvidenceSource.Server,
            isWithheld ? Withheld(action!) : WithoutSecrets(text), kind, action, violations);
        if (isReceived && kind is Happening.Call or Happening.Other)
            lastCall = entry;
    }

    /// <summary>For the call whose frame was observed last. Null leaves it to the host.</summary>
    /// <exception cref="RpcException">It cannot be read, or we take no such call.</exception>
    public byte[]? Answer(IncomingCall call)
    {
        var (entry, exchange) = (lastCall, Answers.To(call, sharesCharger));
        if (entry is null)
            return exchange?.Payload;
        if (exchange is { } own)
            call.AfterAnswer += () => Transcript.Replace(entry with { Exchange = (own.Request, own.Response) });
        else if (Answers.MayNameDriver(call.Action.Name))
            Transcript.Replace(lastCall = entry with { Evidence = entry.Evidence with { Text = Withheld(call.Action.Name) } });
        return exchange?.Payload;
    }

    /// <summary>Ends the tests' hold on the charger.</summary>
    public Task CloseAsync() => Link?.Rpc.CloseAsync(WebSocketCloseStatus.NormalClosure, "The tests are over") ?? Task.CompletedTask;

    /// <param name="saysGoodbye">As a server that restarts does, and a broken network does not.</param>
    internal async Task GoAwayAsync(bool saysGoodbye)
    {
        isReachable = false;
        if (Link is not { } open)
            return;
        Detach(open, saysGoodbye ? "The server has stopped." : "The link is cut.");
        if (saysGoodbye)
            await open.Rpc.CloseAsync(WebSocketCloseStatus.EndpointUnavailable, "Restarting");
        else
            open.Cut();
    }

    internal void ComeBack()
    {
        if (isReachable)
            return;
        Transcript.Add(EvidenceSource.Link, "The server can be reached again.", Happening.Other);
        isReachable = true;
    }

    private static string Withheld(string action) => $"[{action} …]";

    /// <summary>A charger may list its password among its settings, and a report is handed round.</summary>
    private static string WithoutSecrets(string frame) =>
        AddressLogin().Replace(SecretSetting().Replace(frame, setting => SettingValue().Replace(setting.Value, "$1\"…\"")), "://…@");

    [GeneratedRegex(
        """\{([^{}"]|"([^"\\]|\\.)*")*"key"\s*:\s*"[^"]*(Key|(Pass|Pwd|Secret|Psk|SimPin)[^"]*)"([^{}"]|"([^"\\]|\\.)*")*\}""",
        RegexOptions.IgnoreCase | RegexOptions.NonBacktracking)]
    private static partial Regex SecretSetting();

    [GeneratedRegex("""("value"\s*:\s*)"([^"\\]|\\.)*["]""", RegexOptions.NonBacktracking)]
    private static partial Regex SettingValue();

    [GeneratedRegex("""://[^/@"\s]+@""", RegexOptions.NonBacktracking)]
    private static partial Regex AddressLogin();

    private void Drop(ChargerLink open, string reason)
    {
        Detach(open, reason);
        open.Cut();
    }
}
