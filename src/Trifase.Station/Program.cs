using System.CommandLine;
using Trifase.Station;
using Trifase.Station.Emulation;
using Trifase.Station.Setup;

var check = new Command("check", "Test the boards, the reader and the server, and say what is wrong.");
var root = new RootCommand("Makes a public charger of OpenEVSE boards.") { check, EmulateCommand.Create() };
foreach (var flag in Flags.All)
{
    root.Add(flag);
    check.Add(flag);
}

check.Add(Flags.Json);
root.SetAction((parsed, _) => Service.RunAsync(Flags.Read(parsed)));
check.SetAction((parsed, _) => new Checkup(Flags.Read(parsed).Checked()).RunAsync(parsed.GetValue(Flags.Json)));

var line = root.Parse(args);
try
{
    // The service handles SIGTERM itself, and needs longer than the library would wait.
    var status = await line.InvokeAsync(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
    return line.Errors.Count > 0 && status != 0 ? 2 : status;
}
catch (Exception error) when (error is UsageException or IOException or UnauthorizedAccessException or System.Net.Sockets.SocketException)
{
    await Console.Error.WriteLineAsync($"trifase-station: {error.Message}");
    return error is UsageException ? 2 : 1;
}
