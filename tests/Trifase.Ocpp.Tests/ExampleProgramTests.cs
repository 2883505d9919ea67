using System.Diagnostics;

namespace Trifase.Ocpp.Tests;

public class ExampleProgramTests
{
    [Fact]
    public async Task The_example_server_has_the_example_charger_start_a_session()
    {
        var start = new ProcessStartInfo(Machine.Built("examples/OcppServer", "OcppServer"), ["--urls", "http://127.0.0.1:0"]);
        start.RedirectStandardOutput = true;
        using var server = Process.Start(start)!;
        try
        {
            var address = await ReadAfterAsync(server, "Now listening on: http://");

            var charger = await Machine.SucceedAsync(Machine.Built("examples/OcppCharger", "OcppCharger"), $"ws://{address}/ocpp/CP7");

            Assert.Equal("Boot: Accepted\nSession 1: Accepted\n", charger);
            Assert.Equal("Wallbox", await ReadAfterAsync(server, "CP7 is a "));
            Assert.Equal("04A1B2C3", await ReadAfterAsync(server, "CP7 charges for "));
        }
        finally
        {
            server.Kill();
        }
    }

    private static async Task<string> ReadAfterAsync(Process process, string opening)
    {
        while (await process.StandardOutput.ReadLineAsync().WaitAsync(Wait.Deadline) is { } line)
        {
            if (line.Split(opening) is [_, var rest])
                return rest;
        }

        throw new InvalidOperationException($"It ended without printing \"{opening}\".");
    }
}
