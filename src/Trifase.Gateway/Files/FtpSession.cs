using System.Net;
using System.Net.Sockets;
using System.Text;
using Trifase.Core;
using Trifase.Core.Files;

namespace Trifase.Gateway.Files;

/// <summary>One control connection of RFC 959, in passive mode only. The password is the secret of a link.</summary>
internal sealed class FtpSession(Socket socket, FtpOptions options, StationFiles files, CancellationToken stopping) : IDisposable
{
    private const int LongestLine = 512, MostCommands = 200;

    private static readonly TimeSpan TimeToLogIn = TimeSpan.FromSeconds(30), Patience = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan LongestTransfer = TimeSpan.FromHours(2);

    private readonly NetworkStream control = new(socket);
    private readonly CancellationTokenSource deadline = CancellationTokenSource.CreateLinkedTokenSource(stopping);
    private TcpListener? passive;
    private string? secret;
    private long offset;

    public async Task RunAsync(bool isWelcome)
    {
        deadline.CancelAfter(TimeToLogIn);
        var reply = isWelcome ? "220 Trifase" : "421 Too many connections.";
        for (var count = 0; count < MostCommands; count++)
        {
            await SayAsync(reply);
            if (reply[..3] is "221" or "421" || await ReadLineAsync() is not { } line)
                return;

            var parts = line.Split(' ', 2);
            reply = await AnswerAsync(parts[0].ToUpperInvariant(), parts.ElementAtOrDefault(1) ?? "");
            if (secret is not null)
                deadline.CancelAfter(Patience);
        }
    }

    public void Dispose()
    {
        passive?.Dispose();
        control.Dispose();
        deadline.Dispose();
    }

    private async Task<string> AnswerAsync(string verb, string argument) => verb switch
    {
        "QUIT" => "221 Goodbye.",
        "USER" => "331 Send the password.",
        "PASS" => (secret = await files.AdmitsAsync(argument) ? argument : null) is null
            ? "530 The password is unknown or has expired."
            : "230 Logged in.",
        "FEAT" => "211-Features:\r\n EPSV\r\n PASV\r\n REST STREAM\r\n SIZE\r\n UTF8\r\n211 End",
        "SYST" => "215 UNIX Type: L8",
        "NOOP" or "OPTS" => "200 OK.",
        "AUTH" or "PORT" or "EPRT" => "502 Only plain, passive FTP.",
        _ when secret is null => "530 Log in first.",
        "TYPE" or "MODE" or "STRU" or "ALLO" => "200 OK.",
        "PWD" or "XPWD" or "MKD" => "257 \"/\"",
        "CWD" or "CDUP" => "250 OK.",
        "PASV" or "EPSV" => Listen(isExtended: verb == "EPSV"),
        "REST" => long.TryParse(argument, out offset) && offset >= 0 ? "350 OK." : "501 Not a position.",
        "SIZE" => await files.OpenAsync(secret) is { } file ? $"213 {file.Content.Length}" : "550 No such file.",
        "LIST" or "NLST" => await TransferAsync(_ => Task.CompletedTask),
        "RETR" => await files.OpenAsync(secret) is { } file
            ? await TransferAsync(data => SendAsync(file.Content, data))
            : "550 No such file.",
        "STOR" => await TransferAsync(data => files.ReceiveAsync(secret, argument, data, deadline.Token)),
        _ => "502 Not implemented.",
    };

    private Task SendAsync(Stream file, Stream data)
    {
        (file.Position, offset) = (Math.Max(0, offset), 0);
        return file.CopyToAsync(data, deadline.Token);
    }

    private string Listen(bool isExtended)
    {
        var own = ((IPEndPoint)socket.LocalEndPoint!).Address;
        var told = options.PublicAddress ?? (own.IsIPv4MappedToIPv6 ? own.MapToIPv4() : own);
        if (!isExtended && told.AddressFamily != AddressFamily.InterNetwork)
            return "425 Use EPSV.";

        foreach (var candidate in options.DataPorts is var (first, last) ? Enumerable.Range(first, last - first + 1).Shuffle() : [0])
        {
            passive?.Dispose();
            try
            {
                (passive = new(own, candidate)).Start(1);
            }
            catch (SocketException)
            {
                continue;
            }

            var port = ((IPEndPoint)passive.LocalEndpoint).Port;
            return isExtended
                ? $"229 Entering Extended Passive Mode (|||{port}|)"
                : $"227 Entering Passive Mode ({string.Join(',', told.GetAddressBytes())},{port >> 8},{port & 255})";
        }

        passive?.Dispose();
        passive = null;
        return "425 No data port is free.";
    }

    private async Task<string> TransferAsync(Func<Stream, Task> move)
    {
        using var listener = passive;
        passive = null;
        if (listener is null)
            return "425 Use PASV first.";

        await SayAsync("150 Ready.");
        using var data = await listener.AcceptSocketAsync(deadline.Token);

        // The port is open to all, so somebody else might have got there first.
        if (!((IPEndPoint)data.RemoteEndPoint!).Address.Equals(((IPEndPoint)socket.RemoteEndPoint!).Address))
            return "425 The data connection came from another address.";

        deadline.CancelAfter(LongestTransfer);
        try
        {
            await using var stream = new NetworkStream(data);
            await move(stream);
            return "226 Done.";
        }
        catch (Exception error) when (error is ProblemException or IOException)
        {
            return error is ProblemException problem
                ? $"{(problem.Problem == Problem.TooLarge ? 552 : 550)} {error.Message}"
                : "426 Broken off.";
        }
    }

    private async Task SayAsync(string reply) => await control.WriteAsync(Encoding.UTF8.GetBytes($"{reply}\r\n"), deadline.Token);

    /// <summary>Null at the end, or past the longest line.</summary>
    private async Task<string?> ReadLineAsync()
    {
        var line = new byte[LongestLine];
        for (var length = 0; length < LongestLine && await control.ReadAsync(line.AsMemory(length, 1), deadline.Token) > 0; length++)
        {
            if (line[length] == '\n')
                return Encoding.UTF8.GetString(line, 0, length).TrimEnd('\r');
        }

        return null;
    }
}
