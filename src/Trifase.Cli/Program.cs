using System.CommandLine;
using Trifase.Cli;
using Trifase.Cli.Accept;
using Trifase.Cli.Accounts;
using Trifase.Cli.Backup;
using Trifase.Cli.Billing;
using Trifase.Cli.Imports;
using Trifase.Cli.Replays;
using Trifase.Cli.Serve;
using Trifase.Cli.Simulate;

var root = new RootCommand("Runs electric-vehicle chargers.")
{
    ServeCommand.Create(), SimulateCommand.Create(), ReplayCommand.Create(), AcceptCommand.Create(), CertificateCommand.Create(),
    ImportCommand.Create(), BackupCommand.Create(), MigrateCommand.Create(),
    PriceCommand.Create(), LedgerCommand.Create(), ResetPasswordCommand.Create(),
};
var parsed = root.Parse(args);
try
{
    // The commands handle SIGTERM themselves, and need longer than the library would wait.
    var status = await parsed.InvokeAsync(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
    return parsed.Errors.Count > 0 && status != ExitStatus.Success ? ExitStatus.WrongUsage : status;
}
catch (Exception error) when (ExitStatus.Of(error) is var (status, message))
{
    await Console.Error.WriteLineAsync($"trifase: {message}");
    return status;
}
