using Trifase.Station.Display;

namespace Trifase.Station.Boards;

/// <summary>
/// Every request that the station ever makes of a board. None switches a safety check, touches the hardware's ceiling or stores a
/// current. Where replies have no checksum, a value counts once it has come twice.
/// </summary>
internal sealed class BoardClient(RapiLink link)
{
    /// <summary>The firmware's timer wraps above 65 s, and its pilot goes no lower than 6 A.</summary>
    private const int HeartbeatSeconds = 30, FallbackAmps = 6, Acknowledgement = 165;

    private const int Readings = 12, NoSensor = -2560;

    /// <summary>A space would begin another field. This byte is blank on the display, and no firmware takes it for anything else.</summary>
    private const char Blank = '\u00FE';

    public async Task<BoardModel> IdentifyAsync()
    {
        link.UsesSequenceIds = false;
        var version = await AgreedAsync("GV", reply => BoardModel.VersionIn(reply.Fields[1]) is not null, reply =>
            string.Join(' ', reply.Fields))
            ?? throw new IOException("It does not tell its version.");
        var model = new BoardModel(version.Fields[0], BoardModel.VersionIn(version.Fields[1])!);
        for (var tries = 0; tries < 3 && model.Protocol.Major >= 3 && !link.UsesSequenceIds; tries++)
        {
            link.UsesSequenceIds = true;
            link.UsesSequenceIds = await link.ExchangeAsync("GV") is { IsOk: true };
        }

        var limits = await AgreedAsync("GC", reply => reply.Number(1) is not null, reply => string.Join(' ', reply.Fields));
        return model with
        {
            StoredMaxAmps = limits?.Number(3) is > 0 and <= 255 and var stored ? (int)stored : null,
            SeesAsleep = (await StatusAsync()).Flags is not null || (model.Protocol.Major >= 3 && (await link.AskAsync("G0")).IsOk),
            HasHeartbeat = model.Protocol.Major >= 5 && (await link.AskAsync("GY")).IsOk,
        };
    }

    public async Task<BoardStatus> StatusAsync()
    {
        // Two fields mean a decimal state, and more a hexadecimal one.
        static int? StateOf(RapiFrame reply) => reply.Fields.Length == 2 ? (int?)reply.Number(0) : reply.Hex(0);
        var reply = await AgreedAsync("GS", one => one.Fields.Length >= 2 && StateOf(one) is >= 0 and <= 255, one => $"{StateOf(one)}")
            ?? throw new IOException("It does not tell its state.");
        return new((BoardState)StateOf(reply)!, reply.Hex(3));
    }

    /// <summary>Null if it cannot tell.</summary>
    public async Task<bool?> IsPluggedAsync() =>
        (await AgreedAsync("G0", reply => reply.Number(0) is not null, reply => reply.Fields[0]))?.Number(
            0) switch
        { 0 => false, 1 => true, _ => null };

    /// <summary>The current that is in force, and its settings' flags.</summary>
    public async Task<(int Amps, int Flags)> SettingsAsync() =>
        await AgreedAsync("GE", reply => reply.Number(0) is >= 0 and <= 255, reply => string.Join(' ', reply.Fields)) is { } reply
            ? ((int)reply.Number(0)!, reply.Hex(1) ?? 0)
            : throw new IOException("It does not tell its current.");

    /// <summary>Null for what it does not measure.</summary>
    public async Task<(long? Milliamps, decimal? Volts)> DrawAsync()
    {
        var replies = await SeveralAsync(
            "GG", reply => reply is { Fields.Length: 2 } && reply.Number(0) is not null && reply.Number(1) is not null);
        long? Median(int field) => replies.Select(reply => reply.Number(field)).Order().ElementAtOrDefault(replies.Count / 2);
        return (Median(0) is >= 0 and var milliamps ? milliamps : null,
            Median(1) is > 50_000 and < 500_000 and var millivolts ? millivolts / 1000m : null);
    }

    /// <summary>Null if it has none, or they have changed too much between three readings to tell a damaged one.</summary>
    public async Task<Counters?> CountersAsync()
    {
        const long SpreadWs = 50_000;
        for (var tries = 0; tries < Readings / 3; tries++)
        {
            var read = (await SeveralAsync("GU", reply =>
                reply.Fields.Length == 2 && reply.Number(0) is >= 0 and <= uint.MaxValue && reply.Number(1) is >= 0 and <= uint.MaxValue))
                .ConvertAll(reply => new Counters(reply.Number(0)!.Value, reply.Number(1)!.Value));
            if (read is [])
                return null;

            // One wrong digit cannot move the middle of three that are in order out from between the true ones.
            if (read.Zip(read.Skip(1))
                .All(pair => pair.First.LifetimeWh == pair.Second.LifetimeWh && pair.First.SessionWs <= pair.Second.SessionWs)
                && read[^1].SessionWs - read[0].SessionWs <= SpreadWs + read[0].SessionWs / 100)
            {
                return read[read.Count / 2];
            }
        }

        return null;
    }

    /// <summary>Of the hottest sensor; null without one.</summary>
    public async Task<decimal?> CelsiusAsync() =>
        await link.AskAsync("GP") is { IsOk: true } reply && reply.Fields.Select((_, index) => reply.Number(index))
            .Where(tenths => tenths is > NoSensor and < 2000).Max() is { } hottest
            ? hottest / 10m
            : null;

    /// <summary>Out of range, the board applies its nearest bound.</summary>
    public Task SetVolatileAmpsAsync(int amps, char letter) => link.AskAsync($"SC {amps} {letter}");

    public async Task<bool> WakeAsync() => (await link.AskAsync("FE")).IsOk;

    public async Task<bool> SleepAsync() => (await link.AskAsync("FS")).IsOk;

    public Task ReleaseBootLockAsync() => link.AskAsync("SB");

    public Task ReleaseAuthLockAsync() => link.AskAsync("S4 0");

    /// <summary>It may be gone before it has answered.</summary>
    public Task RebootAsync() => link.ExchangeAsync("FR");

    public Task AssumeVoltsAsync(int volts, BoardModel model) =>
        model.TakesVolts ? link.AskAsync($"SV {volts * 1000}") : Task.CompletedTask;

    /// <summary>It is stored in the EEPROM, so it is written only where it differs.</summary>
    public async Task SuperviseAsync()
    {
        var present = await link.AskAsync("GY");
        if ((present.Number(0), present.Number(1)) != (HeartbeatSeconds, FallbackAmps))
            await link.AskAsync($"SY {HeartbeatSeconds} {FallbackAmps}");
    }

    /// <summary>False if a pulse had been missed. The board is then back at its stored maximum.</summary>
    public async Task<bool> PulseAsync()
    {
        if ((await link.AskAsync("SY")).IsOk)
            return true;
        await link.AskAsync($"SY {Acknowledgement}");
        return false;
    }

    /// <summary>False if the firmware goes on drawing over our text.</summary>
    public async Task<bool> TakeDisplayAsync() => (await link.AskAsync("F0 0")).IsOk;

    public Task WriteAsync(int row, string text) =>
        link.AskAsync($"FP 0 {row} {text.PadRight(Screen.Width)[..Screen.Width].Replace(' ', Blank)}");

    public Task LightAsync(Colour colour) => link.AskAsync($"FB {(int)colour}");

    /// <summary>Null for a refusal.</summary>
    private async Task<RapiFrame?> AgreedAsync(string request, Func<RapiFrame, bool> fits, Func<RapiFrame, string> valueOf)
    {
        string? before = null;
        for (var tries = 0; tries < Readings; tries++)
        {
            if (await link.AskAsync(request, fits) is not { IsOk: true } reply)
                return null;
            if (link.HasChecksums || valueOf(reply) == before)
                return reply;
            before = valueOf(reply);
        }

        throw new IOException("Its replies do not agree with each other. Check the cable and its ground.");
    }

    /// <summary>One with a checksum and otherwise three; none for a refusal.</summary>
    private async Task<List<RapiFrame>> SeveralAsync(string request, Func<RapiFrame, bool> fits)
    {
        List<RapiFrame> replies = [];
        while (replies.Count < (link.HasChecksums ? 1 : 3))
        {
            if (await link.AskAsync(request, fits) is not { IsOk: true } reply)
                return [];
            replies.Add(reply);
        }

        return replies;
    }
}
