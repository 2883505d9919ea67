using System.Text;
using Trifase.ChargePoint.Storage;
using Trifase.Station.Rapi;

namespace Trifase.Station.Tests;

public class RapiTests
{
    [Theory]
    [InlineData("GS", "", 0, "$GS^30")]
    [InlineData("FE", "", 0, "$FE^27")]
    [InlineData("SC", "16 V", 0, "$SC 16 V^65")]
    [InlineData("GS", "", 0x2A, "$GS :2A^59")]
    [InlineData("OK", "03 120 03 0540", 0x2A, "$OK 03 120 03 0540 :2A^7B")]
    public void A_frame_is_written_and_read_as_the_firmware_has_it(string name, string fields, int sequence, string line)
    {
        var frame = new RapiFrame(name, fields.Split(' ', StringSplitOptions.RemoveEmptyEntries), sequence);

        Assert.Equal($"{line}\r", Encoding.Latin1.GetString(frame.ToBytes()));
        Assert.Equivalent(frame, RapiFrame.Parse(line));
        Assert.Null(RapiFrame.Parse(line.Replace(name, name.ToLowerInvariant()[..1] + name[1..])));
    }

    [Theory]
    [InlineData("3.11.3", "1.0.3", null)]
    [InlineData("4.1.0", "2.0.1", null)]
    [InlineData("4.3.2", "1.0.4", 'N')]
    [InlineData("D4.10.1", "4.0.1", 'N')]
    [InlineData("4.10.2.EU", "4.0.1", 'V')]
    [InlineData("custom", "4.0.1", null)]
    [InlineData("9.0.0", "6.0.0", 'V')]
    public void The_current_is_set_only_where_its_volatile_form_is_sure(string firmware, string protocol, char? letter) =>
        Assert.Equal(letter, new BoardModel(firmware, Version.Parse(protocol)).VolatileLetter);

    [Fact]
    public async Task Without_checksums_or_ids_a_line_that_damages_every_fifth_frame_yields_no_wrong_value()
    {
        using var kit = new Kit("1.0.3", noise: 0.2);
        kit.Do(board => (board.IsPlugged, board.VehicleAmps) = (true, 0));
        kit.Do(board => board.Deliver(4321));
        using var link = new RapiLink(await Ports.OpenAsync(kit.Port, default), _ => { }, default);
        var (client, sound) = (new BoardClient(link), 0);

        while (sound < 6)
        {
            try
            {
                var (status, counters) = (await client.StatusAsync(), await client.CountersAsync());
                Assert.Equal(
                    (BoardState.Connected, new(4321 * 3600, 1_234_000)), (status.State, counters ?? new Counters(4321 * 3600, 1_234_000)));
                sound += counters is null ? 0 : 1;
            }
            catch (IOException) when (link.Repeats < 500)
            {
                // Giving up is allowed on such a line, and a wrong value is not.
            }
        }

        Assert.True(link.Repeats > 0);
    }

    [Fact]
    public void The_register_follows_all_that_flows_through_unpluggings_and_restarts_of_either_side()
    {
        for (var seed = 0; seed < 200; seed++)
        {
            var (random, store) = (new Random(seed), new VolatileStore());
            var register = new EnergyRegister(store, 1);
            var (sessionWs, lifetimeWh, isPlugged, flowedWs, unpluggings) = (0L, 5000L, false, 0L, 0);
            register.Follow(new(sessionWs, lifetimeWh), isPlugged);
            for (var (step, before) = (0, register.Wh); step < 60; step++, before = register.Wh)
            {
                // Between two readings: energy, and then at most one thing that changes the counters' meaning.
                var (ws, what) = (isPlugged ? random.Next(20_000, 9_000_000) : 0, random.Next(8));
                (sessionWs, flowedWs) = what == 2 ? (0, flowedWs) : (sessionWs + ws, flowedWs + ws);
                if (what == 0 && isPlugged)
                    (lifetimeWh, isPlugged, unpluggings) = (lifetimeWh + sessionWs / 3600, false, unpluggings + 1);
                else if (what <= 1 && !isPlugged)
                    (sessionWs, isPlugged) = (0, true);
                else if (what == 3)
                    register = new(store, 1);

                register.Follow(new(sessionWs, lifetimeWh), isPlugged);
                register.Keep();
                Assert.True(register.Wh >= before, $"Seed {seed}");
                Assert.InRange(register.Wh - 5000 - flowedWs / 3600, -unpluggings - 1, 1);
            }
        }
    }

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(7200, 9_000_000, 0)]
    [InlineData(0, 5003, 2)]
    [InlineData(3600, 5003, 3)]
    public void Another_board_adds_nothing_and_a_session_that_ended_unseen_adds_its_rest(long sessionWs, long lifetimeWh, long gainedWh)
    {
        var register = new EnergyRegister(new VolatileStore(), 1);
        register.Follow(new(3600, 5000), hasVehicle: true);

        register.Follow(new(sessionWs, lifetimeWh), hasVehicle: true);

        Assert.Equal(5001 + gainedWh, register.Wh);
    }

    [Fact]
    public void Two_sessions_that_both_ended_unseen_are_counted_once()
    {
        var register = new EnergyRegister(new VolatileStore(), 1);
        register.Follow(new(100 * 3600, 5000), hasVehicle: true);

        register.Follow(new(800 * 3600, 5000 + 900 + 800), hasVehicle: false);
        register.Follow(new(800 * 3600, 6700), hasVehicle: false);

        Assert.Equal(6700, register.Wh);
    }

    [Theory]
    [InlineData(16, 18, 60, null)]
    [InlineData(16, 19, 5, null)]
    [InlineData(16, 19, 6, "OVERDRAW")]
    [InlineData(0, 1.5, 60, null)]
    [InlineData(0, 16, 6, "STUCK_RELAY")]
    public void A_draw_above_the_offer_is_a_fault_only_past_the_tolerance_and_the_grace(
        int offered, double drawn, int seconds, string? code)
    {
        var watch = new DrawWatch();
        watch.Judge((decimal)drawn, offered, TimeSpan.Zero);

        Assert.Equal(code, watch.Judge((decimal)drawn, offered, TimeSpan.FromSeconds(seconds))?.VendorCode);
    }

    [Fact]
    public void Every_text_fits_the_display_and_holds_nothing_that_the_board_takes_for_its_own()
    {
        var source = File.ReadAllText(Path.Combine(Machine.RepositoryRoot, "src/Trifase.Station/Display/Words.cs"));
        var names = System.Text.RegularExpressions.Regex.Matches(source, "\"(\\w+)\"( or| =>)").Select(name => name.Groups[1].Value)
            .ToList();
        var screens = Words.Languages.Select(Words.Of).SelectMany(words => (IEnumerable<Screen>)
        [
            .. typeof(Words).GetProperties().Select(property => property.GetValue(words)).OfType<Screen>(),
            .. names.Concat(typeof(ChargePoint.TokenAnswer).GetFields().Select(field => $"{field.GetRawConstantValue()}"))
            .Select(words.Refused),
            .. names.Select(code => words.Faulted(BoardFaults.Lost with { VendorCode = code }, hasSession: code.Length % 2 == 0)),
            words.Charging(79.9m, 999_999), words.UseOutlet(10), words.Paused(0), words.VehicleRests(0), words.Finished(0),
        ]).ToList();

        Assert.True(screens.Count > 100);
        Assert.All(screens.SelectMany(screen => new[] { screen.Top, screen.Bottom }), line =>
            Assert.Matches(@"^(?!:)[ -#%-)+-\]_-~]{0,16}$", line));
    }
}
