using System.Net.WebSockets;
using System.Text.Json;
using Trifase.ChargePoint.Link;
using Trifase.ChargePoint.Sessions;
using Trifase.Station.Readers;
using Trifase.Station.Setup;

namespace Trifase.Station;

/// <summary><c>trifase-station check</c>: tries each part on its own, and says what is wrong with it.</summary>
internal sealed class Checkup(StationSettings settings)
{
    private const string Good = "ok", Warning = "warning", Bad = "failed";

    private static readonly TimeSpan TimeForCard = TimeSpan.FromSeconds(10), TimeToOpen = TimeSpan.FromSeconds(1);

    private readonly List<Line> lines = [];

    public async Task<int> RunAsync(bool asJson)
    {
        Service.RequireKnownKeys(settings);
        var (trust, reader) = (settings.Trust(), CardReaders.Named(settings.Reader));

        // The folder's lock tells that the service is running. Its port and its connection are then not ours to take.
        if (CheckData())
        {
            foreach (var (index, evse) in settings.Evses.Index())
                await CheckBoardAsync($"board {index + 1}", evse);
            await CheckReaderAsync(reader, waitsForCard: !asJson && !Console.IsOutputRedirected);
            await CheckServerAsync(trust);
        }

        var isWell = lines.TrueForAll(line => line.Result != Bad);
        Console.WriteLine(asJson
            ? JsonSerializer.Serialize(new { ok = isWell, checks = lines }, JsonSerializerOptions.Web)
            : string.Join('\n', lines.Select(line => Journal.Printable($"{line.Result,-8} {line.Part,-8} {line.Text}"))));
        return isWell ? 0 : 1;
    }

    private bool CheckData()
    {
        try
        {
            using var data = new DataFolder(settings.Data);
            lines.Add(new(Good, "data", Path.GetFullPath(settings.Data)));
            if (settings.Sign)
                lines.Add(new(Good, "key", new OcmfSigner(data.MeterKey).PublicKey));
            return true;
        }
        catch (IOException error)
        {
            lines.Add(new(Bad, "data", $"{error.Message} If the service is running, stop it first."));
            return false;
        }
    }

    private async Task CheckBoardAsync(string part, EvseSettings evse)
    {
        try
        {
            using var link = new RapiLink(await Ports.OpenAsync(evse.Port, CancellationToken.None), _ => { }, CancellationToken.None);
            var board = new BoardClient(link);
            var model = await board.IdentifyAsync();
            var (status, (amps, flags), (milliamps, volts)) =
                (await board.StatusAsync(), await board.SettingsAsync(), await board.DrawAsync());
            lines.Add(new(Good, part, $"{evse.Port}: firmware {model.Firmware}, protocol {model.Protocol}, set to {amps} A"
                + (volts is null ? "" : $", counts at {volts:0} V")));

            (bool Holds, string Result, string Text)[] doubts =
            [
                (status.Fault is not null, Bad, $"It has a fault: {status.Fault?.Info}."),
                (BoardFlags.ChecksOff(flags) is not [], Bad,
                    $"Safety checks are switched off: {string.Join(", ", BoardFlags.ChecksOff(flags))}."),
                (milliamps is null || await board.CountersAsync() is null, Bad,
                    "It measures no current, so it can neither meter nor see a car overdraw."),
                (model.VolatileLetter is null, Warning,
                    $"Its current cannot be set without writing to its EEPROM. It gives {amps} A, or pauses."),
                (!model.SeesAsleep, Warning, "It sees no plug while it sleeps, so a paused session does not notice a change of vehicle."),
                (!model.HasHeartbeat, Warning, "It has no heartbeat supervision, and keeps its current if this computer fails."),
                (evse.Volts is not null && !model.TakesVolts, Warning, "It cannot be told the voltage, and counts energy at its own."),
                (status.Has(BoardFlags.Timer), Warning, "Its own timer is on, and will wake it. Switch that off in its menu."),
                (link.Repeats > 0, Warning, $"{link.Repeats} requests had to be repeated. Check the cable and its ground."),
            ];
            lines.AddRange(doubts.Where(doubt => doubt.Holds).Select(doubt => new Line(doubt.Result, part, doubt.Text)));
        }
        catch (IOException error)
        {
            lines.Add(new(Bad, part, $"{evse.Port}: {error.Message}"));
        }
    }

    private async Task CheckReaderAsync(ICardReader? reader, bool waitsForCard)
    {
        if (reader is null or StandardInput)
        {
            lines.Add(new(Good, "reader", reader is null ? "None: sessions are started remotely." : "Standard input"));
            return;
        }

        if (waitsForCard)
            Console.WriteLine($"Present a card within {TimeForCard.TotalSeconds} s.");
        using var over = new CancellationTokenSource();
        var card = new TaskCompletionSource<string>();
        var reading = reader.ReadAsync(opened: () => { }, read => card.TrySetResult(read), over.Token);
        await Task.WhenAny(reading, card.Task, Task.Delay(waitsForCard ? TimeForCard : TimeToOpen));
        lines.Add(reading.Exception?.InnerException is { } error ? new(Bad, "reader", $"{settings.Reader}: {error.Message}")
            : card.Task.IsCompleted ? new(Good, "reader", $"{settings.Reader} has read {await card.Task}")
            : new(waitsForCard ? Warning : Good, "reader", $"{settings.Reader} opens, and has read no card."));
        await over.CancelAsync();
    }

    private async Task CheckServerAsync(ServerTrust trust)
    {
        try
        {
            using var socket = await settings.Uplink(trust).ConnectAsync(settings.Version(), TimeSpan.Zero, CancellationToken.None);
            await socket.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, "Only a check", CancellationToken.None)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            lines.Add(new(Good, "server", $"It lets {settings.Identity()} in with {settings.Version()}."));
        }
        catch (LinkException error)
        {
            lines.Add(new(Bad, "server", error.Message));
        }
    }

    private sealed record Line(string Result, string Part, string Text);
}
