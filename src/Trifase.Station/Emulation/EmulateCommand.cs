using System.CommandLine;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using Trifase.Station.Readers;
using Trifase.Station.Setup;

namespace Trifase.Station.Emulation;

internal static class EmulateCommand
{
    private static readonly Option<string> ListenFlag = Flags.Flag("--listen", "tcp://IP:PORT", "[default: a pseudo-terminal]");
    private static readonly Option<string> NoiseFlag = Flags.Flag(
        "--noise", "SHARE", "Of frames that are damaged, such as 0.05 [default: 0]");

    private static readonly Option<string> RapiFlag =
        Flags.Flag("--rapi", string.Join('|', EmulatedModel.All.Select(model => model.Protocol)), "The protocol [default: the newest]");

    public static Command Create()
    {
        var command = new Command(
            "emulate", "Be an OpenEVSE board with a vehicle, a display and switches.") { ListenFlag, RapiFlag, NoiseFlag };
        command.SetAction((parsed, _) => RunAsync(parsed));
        return command;
    }

    private static async Task<int> RunAsync(ParseResult parsed)
    {
        var board = new EmulatedBoard(parsed.GetValue(RapiFlag) is { } protocol ? EmulatedModel.Of(protocol) : EmulatedModel.All[^1]);
        var line = new EmulatedLine(board, Random.Shared.Next())
        {
            Noise = double.TryParse(parsed.GetValue(NoiseFlag) ?? "0", CultureInfo.InvariantCulture, out var share)
                && share is >= 0 and <= 1
                ? share
                : throw new UsageException("--noise takes a share from 0 to 1."),
        };
        board.Reboot();

        using var terminal = parsed.GetValue(ListenFlag) is null ? new PseudoTerminal() : null;
        using var listener = parsed.GetValue(ListenFlag) is { } address ? Listen(address) : null;
        var serving = OwnThread.Run(() =>
        {
            if (terminal is not null)
                line.Serve(terminal.Stream);
            while (listener?.AcceptSocket() is { } socket)
            {
                socket.NoDelay = true;
                using var stream = new NetworkStream(socket, ownsSocket: true);
                line.Serve(stream);
            }
        });
        await await Task.WhenAny(serving, new Front(board, line, terminal?.Device ?? $"tcp://{listener!.LocalEndpoint}").RunAsync());
        return 0;
    }

    private static TcpListener Listen(string address)
    {
        var listener = Ports.TcpOf(address) is { } url
            && IPAddress.TryParse(url.Host == "localhost" ? "127.0.0.1" : url.IdnHost, out var own)
            ? new TcpListener(own, url.Port)
            : throw new UsageException("--listen takes an address such as tcp://127.0.0.1:9100.");
        listener.Start();
        return listener;
    }
}
